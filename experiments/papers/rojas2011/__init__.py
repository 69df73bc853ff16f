"""Rojas and Rodríguez (2011): SA-IRN under salt and pepper."""

from experiments.report.outputs import Readings

TITLE = "Rojas and Rodríguez 2011"
POSITION = 1
METHODS = {"SA-IRN": Readings("sairn_printed", "sairn", "laplace")}
GUESSED = (
    "how Algorithm 1 was really run, the floor on its residual, plain IRN's λ, and CHN's "
    "constants. Both methods are timed in our own implementations."
)
