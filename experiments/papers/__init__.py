"""A folder for each paper; config.yaml says what runs.

Its ``__init__`` gives the `TITLE` and the `POSITION` in reading order, and may name the paper's own
`METHODS` and what we `GUESSED`. With ``ON_REQUEST = True``, only its own target builds it. Its
modules list tables and figures in `OUTPUTS`, ``claims.py`` lists its conclusions in `CLAIMS`,
``variants.py`` has the functions that only its ablation studies run, and
``published/<table id>.csv`` has the numbers that it printed.
"""
