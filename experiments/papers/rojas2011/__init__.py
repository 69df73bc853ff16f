"""Rojas and Rodríguez (2011): SA-IRN under salt and pepper."""

from experiments.report.outputs import Readings

TITLE = "Rojas and Rodríguez 2011"
POSITION = 1
METHODS = {"SA-IRN": Readings("sairn_printed", "sairn", "laplace")}
GUESSED = (
    "how the authors actually ran Algorithm 1, the lower bound on its residual, plain IRN's λ, "
    "and CHN's constants. The run times of SA-IRN and CHN are those of our own implementations."
)
