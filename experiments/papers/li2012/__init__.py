"""Li et al. (2012): iterative regularisation with a varying λ."""

from experiments.report.outputs import Readings

TITLE = "Li et al. 2012"
POSITION = 5
METHODS = {"the adaptive method": Readings("irm_adaptive", "irm_adaptive")}
GUESSED = (
    "the scale of intensities, how Barbara was reduced, Figure 1's noise, and all of the "
    "curvelet and wavelet filters, which may well be stronger than the paper's. Our copy lacks "
    "its tables."
)
