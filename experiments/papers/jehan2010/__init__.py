"""Jehan-Besson and Koko (2010): UBR and UBR-EDGE."""

from experiments.report.outputs import Readings

TITLE = "Jehan-Besson and Koko 2010"
POSITION = 3
METHODS = {"UBR-EDGE": Readings("ubr_edge_printed", "ubr_edge", "laplace")}
GUESSED = (
    "the scale of intensities, the inner solver's steps, which pixels each step of UBR-EDGE may "
    "change, and CHN's constants. The paper quotes published results for CHN, whereas we run our "
    "own implementation."
)
