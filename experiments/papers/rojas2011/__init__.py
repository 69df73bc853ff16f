"""Rojas and Rodríguez (2011): SA-IRN under salt and pepper."""

TITLE = "Rojas and Rodríguez 2011"
POSITION = 1
