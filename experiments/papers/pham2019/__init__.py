"""Pham et al. (2019): TV models for Poisson-Gaussian noise."""

TITLE = "Pham et al. 2019"
POSITION = 4
