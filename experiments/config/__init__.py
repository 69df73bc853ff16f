"""config.yaml: reading it, merging it and checking it."""
