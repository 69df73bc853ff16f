"""Li et al. (2012): iterative regularisation with a varying λ."""

from experiments.report.outputs import Readings

TITLE = "Li et al. 2012"
POSITION = 5
METHODS = {"the adaptive method": Readings("irm_adaptive", "irm_adaptive")}
GUESSED = (
    "the scale of intensities, how Barbara was reduced in size, the noise level of Figure 1, and "
    "every detail of the curvelet and wavelet filters, so ours may well be stronger than the "
    "paper's. Our copy of the paper lacks its tables."
)
