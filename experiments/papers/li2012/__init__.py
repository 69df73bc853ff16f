"""Li et al. (2012): iterative regularisation with a varying λ."""

TITLE = "Li et al. 2012"
POSITION = 5
