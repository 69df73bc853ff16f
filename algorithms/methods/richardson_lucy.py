"""Richardson-Lucy deconvolution."""

import numpy as np

from algorithms._core.abilities import PLAIN_IMAGE, Abilities, InputFacts, declare, rounded_up
from algorithms._core.dispatch import method
from algorithms._core.options import Border, Count, GivenMask, NonNegative, Psf, Spacing, Value
from algorithms._core.progress import part_of
from algorithms._core.result import Restoration
from algorithms._core.types import Planes
from algorithms.methods._shared.impulses import with_given_mask
from algorithms.solvers.inpainting.nearest import fill_nearest
from algorithms.solvers.operators.convolution import Blur
from algorithms.solvers.richardson_lucy import PoissonProblem, dark_level

_MOST_ITERATIONS = 500  # Of the search for the best number; set by hand.
# Negative entries of a measured kernel are noise up to this share of its peak. Set by hand.
_MOST_NEGATIVE = 0.15


@method
@declare(Abilities(bytes_per_voxel=90))
def richardson_lucy(
    image: Planes,
    facts: InputFacts = PLAIN_IMAGE,
    *,
    psf: Psf | None = None,
    iterations: Count | None = None,
    weight: NonNegative = 0.0,
    background: Value | None = None,
    mask: GivenMask | None = None,
    border: Border = "unknown",
    spacing: Spacing | None = None,
) -> Restoration:
    """Deconvolve photon counts, with a result that never falls below the background.

    It minimises ``Σ (m − f·log m) + weight·Σ|∇u|`` for ``m = Ku + background`` and ``u ≥ 0``, and
    returns ``u + background``. Each channel is solved alone, by multiplicative steps with
    Nesterov's momentum, so k iterations do about as much as k²/8 plain ones. If any sample is
    negative, counts start from the least one.

    Parameters
    ----------
    psf : ndarray, optional
        The blur kernel K, with three axes for a volume, centred as in `scipy.ndimage.convolve`.
        Without it only the TV term acts.
    iterations : int, optional
        By default, the number with the least generalised cross-validation score. That assumes
        independent noise, and gives too many if the noise is correlated or the kernel is wrong.
    weight : float
        Of the TV term, which is rounded off at gradients below 1 % of the image's deviation. It has
        no unit. Start from 0.002 for extended objects, and keep 0 for points.
    background : float, optional
        The level without any source, in the image's own units, with the camera's offset. By
        default it is that of the darkest areas, or lower if finer things are darker.
    mask : ndarray of bool, optional
        Samples to leave out, such as saturated ones. NaN is left out too.
    border : {"unknown", "periodic"}
        Whether the scene beyond the border is estimated, or assumed to repeat periodically.
    spacing : (float, float, float), optional
        A volume's voxel size, for the TV term.

    References
    ----------
    Richardson: Bayesian-based iterative method of image restoration. J. Opt. Soc. Am. 62, 1972.

    Lucy: An iterative technique for the rectification of observed distributions. Astron. J. 79,
    1974.

    Examples
    --------
    >>> blurred = np.outer([0, 0, 1, 2, 1, 0, 0], [0, 0, 1, 2, 1, 0, 0]) * 100
    >>> int(richardson_lucy(blurred, psf=blurred[2:5, 2:5], iterations=200, background=0)[3, 3])
    1600
    """
    if facts.is_complex:
        raise ValueError("richardson_lucy is for counts, but the image is complex")
    if psf is not None and -psf.min() > _MOST_NEGATIVE * psf.max():
        raise ValueError("psf has large negative entries, so it is no spread of light")
    image, missing = with_given_mask(image, mask)
    result = Restoration(fill_nearest(image, missing), missing if missing.any() else None)
    if psf is None and not weight:
        return result
    blur, levels = Blur(psf, image.shape, border).of_light(), []
    for channel in np.flatnonzero(~missing.all(axis=blur.axes)):
        f, known = result.image[channel], ~missing[channel]
        zero = min(facts.zero, float(f.min()), np.inf if background is None else background)
        level = dark_level(f, known, zero) if background is None else background
        if level > (mean := f[known].mean(dtype=float)) and background is not None:
            raise ValueError("background lies above the image's mean, which leaves no light")
        level = min(level, mean)
        problem = PoissonProblem(f - np.float32(zero), known, blur, level - zero, weight, spacing)
        with part_of(int(channel), len(image)):
            scene, done = (
                (problem.solve(iterations), iterations)
                if iterations
                else problem.solve_by_gcv(_MOST_ITERATIONS)
            )
        f[:] = blur.cropped(scene) + np.float32(rounded_up(zero))
        result.iterations = max(result.iterations, done)
        levels.append(level)
    if not iterations and result.iterations == _MOST_ITERATIONS:
        result.warnings.append(
            f"the fit still improved after {_MOST_ITERATIONS} iterations, so the noise is faint or "
            "correlated; choose the number with `iterations`"
        )
    result.parameters = {"iterations": result.iterations, "background": min(levels, default=None)}
    return result
