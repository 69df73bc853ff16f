"""Pham et al. (2019): TV models for Poisson-Gaussian noise."""

from experiments.report.outputs import Readings

TITLE = "Pham et al. 2019"
POSITION = 4
METHODS = {"α-M3": Readings("pg_alpha_m3_printed", "pg_alpha_m3", "rof")}
GUESSED = (
    "the corrections that the iteration needs, which the count as printed has too; also the "
    "scale of intensities, the blur in α, how the images were reduced, and solvers for M1 and "
    "M2."
)
