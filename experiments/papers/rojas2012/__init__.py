"""The thesis of Rojas (2012), by topic."""

TITLE = "Rojas 2012"
POSITION = 2
