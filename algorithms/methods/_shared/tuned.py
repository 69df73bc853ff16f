"""What the methods that choose their own ℓ2-TV weight share."""

from collections.abc import Callable

from algorithms._core.result import Restoration
from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._noise.local_variance import sigma_from_mode
from algorithms.estimation._noise.under_blur import noise_under_blur
from algorithms.estimation._selection.search import (
    FINAL_TOL,
    MAX_ITER,
    Search,
    WeightPath,
    default_max_weight,
    minimise,
)
from algorithms.methods._shared.impulses import with_given_mask
from algorithms.methods._shared.local_l1 import fill_flagged
from algorithms.solvers.operators.convolution import Blur
from algorithms.solvers.tv.admm import Deconvolution

Risk = Callable[[float, Restoration], float]

_RANGE_UNDER_BLUR = 1e4
_BLURRED_TOL = 1e-3  # The tolerance of each solve in a search under a blur; set by hand.


def tuned_tv(
    image: Planes,
    mask: Mask | None,
    sigma: float | None,
    make_risk: Callable[[Planes, Mask, float], Risk],
    max_weight: float | None,
    search: Search,
    steps: int,
    estimate: Callable[[Planes, Mask], float] = sigma_from_mode,
) -> Restoration:
    """Fill any flagged samples, then run ℓ2-TV with the weight of least risk on the others."""
    image, flags = with_given_mask(image, mask)
    sigma = estimate(image, flags) if sigma is None else sigma
    filled = fill_flagged(image, flags).image
    top = max_weight or default_max_weight(sigma, len(image))
    result = WeightPath(filled).best(make_risk(filled, flags, sigma), top, search, steps)
    result.parameters |= {"sigma": sigma, "max_weight": top}
    result.mask = flags if flags.any() else None
    return result


def tuned_deblurring(
    image: Planes,
    mask: Mask | None,
    psf: Array | None,
    border: str,
    sigma: float | None,
    make_risk: Callable[[Deconvolution, float], Risk],
    max_weight: float | None,
    search: Search,
    steps: int,
) -> Restoration:
    """Deblur by ℓ2-TV with the weight of least risk, which may lie decades below the top."""
    (image, flags), blur = with_given_mask(image, mask), Blur(psf, image.shape, border)
    sigma = noise_under_blur(image, flags, blur) if sigma is None else sigma
    top = max_weight or default_max_weight(sigma, len(image))
    problem = Deconvolution(image, flags, blur, l1=False)
    risk = make_risk(problem, sigma)

    def weight_at(share: float) -> float:
        return float(top * _RANGE_UNDER_BLUR ** (share - 1))

    def risk_at(share: float) -> float:
        return risk(weight_at(share), problem.solve(weight_at(share), _BLURRED_TOL, MAX_ITER))

    best, tried = minimise(risk_at, 1.0, search, steps)
    result = problem.solve(weight_at(best), FINAL_TOL, MAX_ITER)
    result.history = [each | {"weight": weight_at(each["weight"])} for each in tried]
    result.parameters = {"weight": weight_at(best), "sigma": sigma, "max_weight": top}
    result.mask = flags if flags.any() else None
    return result
