"""How each paper's tables and figures look; config.yaml says what runs. See `products`."""
