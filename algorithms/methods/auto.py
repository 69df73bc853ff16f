"""Blind restoration."""

import math

import numpy as np

from algorithms._core.entry import method
from algorithms._core.options import Mask
from algorithms._core.result import Restoration
from algorithms._core.types import Flags, Planes
from algorithms.blind._patch_engine import patch_engine
from algorithms.blind._restore import restore_blindly
from algorithms.solvers._biharmonic import inpaint
from algorithms.solvers._primal_dual import solve

_TENSION = 0.3


@method
def auto(image: Planes, *, fast: bool = False, mask: Mask | None = None) -> Restoration:
    """Find the kind and level of the noise from the image alone, and remove it.

    It knows salt and pepper, impulses of other values, Gaussian and Poisson-Gaussian noise, and
    their mixtures. Without Gaussian or Poisson noise, only impulses change. NaN is filled.

    `Restoration.parameters` says what it found: ``noise`` in words, the ``density`` and the fixed
    ``impulse_values`` of the impulses, ``sigma``, and the Poisson ``peak`` or None.

    Parameters
    ----------
    fast : bool
        Restore by biharmonic inpainting and ℓ2-TV instead of `nl_bayes`.
    mask : ndarray of bool, optional
        The impulses, if they are known.

    Examples
    --------
    >>> from algorithms import noise, restore
    >>> ramp = np.tile(np.linspace(0.2, 0.8, 64), (64, 1))
    >>> restore(noise.salt_and_pepper(ramp, 0.3, rng=0)[0], fast=True).parameters["noise"]
    'salt and pepper'
    """
    return restore_blindly(image, mask, None, None, _fast_engine if fast else patch_engine)


def _fast_engine(f: Planes, holes: Flags, sigma: float) -> Restoration:
    filled = inpaint(f, holes, _TENSION)[0]
    if sigma == 0:
        return Restoration(filled)
    weight = (0.75 - 0.2 * float(np.mean(holes))) * sigma * math.sqrt(len(f))
    result = solve(filled, weight, l1=False, tol=1e-3, max_iter=5000)
    result.image = inpaint(result.image, holes, _TENSION)[0]
    return result
