"""ℓ2-TV with a weight for each pixel, chosen by local risk estimates."""

from algorithms._core.dispatch import method
from algorithms._core.options import GivenMask, Seed, Sigma
from algorithms._core.progress import unreported
from algorithms._core.result import Restoration
from algorithms._core.types import Planes
from algorithms.estimation._noise.variogram import sigma_from_variogram
from algorithms.estimation._selection.local_sure import weight_map
from algorithms.estimation._selection.search import FINAL_TOL, MAX_ITER
from algorithms.methods._shared.impulses import with_given_mask
from algorithms.methods._shared.local_l1 import fill_flagged
from algorithms.solvers.tv.primal_dual import solve
from algorithms.solvers.tv.problem import Problem


@method
def tv_adaptive(
    image: Planes, *, sigma: Sigma | None = None, mask: GivenMask | None = None, seed: Seed = 0
) -> Restoration:
    """Remove white Gaussian noise by `tv_l2`, with the weight of least risk around each pixel.

    Stein's unbiased risk is estimated in a Gaussian window for several weights. Flat areas get a
    strong weight, and textures a weak one. `restore` returns the map as ``parameters["weight"]``,
    in the form that `tv_l2` takes.

    Parameters
    ----------
    sigma : float or str, optional
        The noise's standard deviation, on 0-1 or as ``"15 levels"``.
        By default it is estimated.
    mask : ndarray of bool, optional
        Impulses. They are filled first and left out of the risk.
    seed : int
        Seeds the perturbations by which the risk is estimated.

    References
    ----------
    Ramani, Blu, Unser: Monte-Carlo SURE. IEEE Trans. Image Process. 17(9), 2008.

    Examples
    --------
    >>> import numpy as np
    >>> from algorithms import restore
    >>> random = np.random.default_rng(0)
    >>> scene = np.hstack([np.full((64, 64), 0.5), random.uniform(0.2, 0.8, (64, 64))])
    >>> noisy = scene + random.normal(0, 0.04, scene.shape)
    >>> weight = restore(noisy, "tv_adaptive", sigma=0.04).parameters["weight"]
    >>> bool(weight[:, :48].mean() > 3 * weight[:, 80:].mean())
    True
    """
    image, flags = with_given_mask(image, mask)
    sigma = sigma_from_variogram(image, flags) if sigma is None else sigma
    filled = fill_flagged(image, flags).image
    weight = weight_map(filled, flags, sigma, seed)
    with unreported():
        result = solve(Problem(filled, weight), FINAL_TOL, MAX_ITER)[0]
    result.parameters = {"sigma": sigma, "weight": weight}
    result.mask = flags if flags.any() else None
    return result
