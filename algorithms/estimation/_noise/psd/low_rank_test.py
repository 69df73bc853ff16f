"""A rank test that tells noise from regular patterns, which can have the same spectrum.

As 8×8 matrices, blocks of bars, waves or shading have a rank of about 3 at most, while noise has
full rank. Related to Pyatykh, Hesser and Zheng 2013, Image noise level estimation by principal
component analysis, which also finds the noise in the smallest components.
"""

import numpy as np

from algorithms._core.types import Array
from algorithms.solvers.operators.dct import BLOCK

# The greatest rank of a pattern's block. Set by hand.
_RANK = 3
# The most blocks examined, which bounds the time. Set by hand.
MOST_RANKED = 200
# The test goes from pattern to noise over this range of the energy beyond that rank, as a share of
# what Gaussian noise of the same spectrum has. Set by hand.
_SHARES = 0.03, 0.1


def energy_beyond_rank(coefficients: Array) -> float:
    """Return the median over blocks of the summed squares of all but 3 leading singular values."""
    values = np.linalg.svd(coefficients.reshape(-1, BLOCK, BLOCK).astype(float), compute_uv=False)
    return float(np.median(np.sum(values[:, _RANK:] ** 2, axis=1)))


def randomness(found: list[float], spectra: Array) -> float:
    """Return 1 for noise and 0 for a pattern, given the energy beyond rank 3 `found` on each scale.

    That energy is compared with simulated noise of these `spectra`, and the lowest ratio decides.
    """
    draws = np.random.default_rng(0).standard_normal((MOST_RANKED // 2, BLOCK, BLOCK))
    draws[:, 0, 0] = 0
    shares = [
        energy / (energy_beyond_rank(draws * np.sqrt(4**scale * spectra[scale, 0])) + 1e-300)
        for scale, energy in enumerate(found)
    ]
    return float(np.interp(min(shares), _SHARES, (0, 1)))
