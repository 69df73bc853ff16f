"""Constants that more than one folder needs."""

# A Gaussian's standard deviation over its median absolute deviation.
MAD_TO_SIGMA = 1.4826
