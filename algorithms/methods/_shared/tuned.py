"""What the methods that choose their own ℓ2-TV weight share."""

from collections.abc import Callable

import numpy as np

from algorithms._core.result import Restoration
from algorithms._core.types import Flags, Planes
from algorithms.estimation._search import Search, WeightPath, widest_weight
from algorithms.estimation._variance import sigma_from_mode
from algorithms.methods._shared.impulses import flag_impulses
from algorithms.methods._shared.local_l1 import fill_flagged

Risk = Callable[[float, Restoration], float]


def tuned_tv(
    image: Planes,
    mask: Flags | None,
    sigma: float | None,
    make_risk: Callable[[Planes, Flags, float], Risk],
    max_weight: float | None,
    search: Search,
    steps: int,
    estimate: Callable[[Planes, Flags], float] = sigma_from_mode,
) -> Restoration:
    """Fill any flagged samples, then run ℓ2-TV with the weight of least risk on the others."""
    image, flags = flag_impulses(image, mask, lambda b: np.zeros(b.shape, bool))
    sigma = estimate(image, flags) if sigma is None else sigma
    filled = fill_flagged(image, flags).image
    top = max_weight or widest_weight(sigma, len(image))
    result = WeightPath(filled).best(make_risk(filled, flags, sigma), top, search, steps)
    result.parameters |= {"sigma": sigma, "max_weight": top}
    result.mask = flags if flags.any() else None
    return result
