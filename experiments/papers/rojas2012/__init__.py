"""The thesis of Rojas (2012), by topic."""
