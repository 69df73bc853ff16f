"""Pham et al. (2019): TV models for Poisson-Gaussian noise."""

from experiments.report.outputs import Readings

TITLE = "Pham et al. 2019"
POSITION = 4
METHODS = {"α-M3": Readings("pg_alpha_m3_printed", "pg_alpha_m3", "rof")}
GUESSED = (
    "the corrections that the iteration needs, the scale of intensities, the blur in α, how the "
    "images were reduced in size, and the solvers for M1 and M2. The count for α-M3 as printed "
    "uses the printed parameters with the corrected iteration."
)
