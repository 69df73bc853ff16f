"""A folder for each paper; config.yaml says what runs.

Its ``__init__`` gives the `TITLE` and the `POSITION` in reading order, each of its modules lists
tables and figures in `OUTPUTS`, and ``published/<table id>.csv`` has the numbers that it printed.
With ``ON_REQUEST = True``, only its own target builds it.
"""
