"""Non-local Bayesian restoration under a mask."""

from algorithms._core.abilities import PLAIN_IMAGE, Abilities, InputFacts, declare
from algorithms._core.dispatch import method
from algorithms._core.options import (
    Border,
    Count,
    GivenMask,
    Positive,
    Psf,
    Sigma,
    Spacing,
    Strength,
)
from algorithms._core.result import Restoration
from algorithms._core.types import Planes
from algorithms.blind.pipeline import restore_blindly
from algorithms.blind.problem import Options
from algorithms.estimation._defects.detect import Sensitivity
from algorithms.estimation._noise.model import GivenNoise


@method
@declare(Abilities(ignores_wild_values=True, takes_series=True))
def nl_bayes(
    image: Planes,
    facts: InputFacts = PLAIN_IMAGE,
    *,
    mask: GivenMask | None = None,
    sigma: Sigma | None = None,
    peak: Positive | None = None,
    passes: Count | None = None,
    strength: Strength = 1.0,
    noise: GivenNoise | None = None,
    sensitivity: Sensitivity = 1.0,
    psf: Psf | None = None,
    border: Border = "unknown",
    spacing: Spacing | None = None,
    thorough: bool = False,
) -> Restoration:
    """Remove impulses and white or correlated noise with groups of similar patches.

    From a smooth start, each pass fits a Gaussian to the nearest patches around every reference
    patch, channels jointly, and replaces the best of them by their conditional mean given their
    own unflagged samples. Whatever is not given is estimated as in `auto`.

    Parameters
    ----------
    mask : ndarray of bool, optional
        The impulses.
    sigma : float or str, optional
        The Gaussian noise's standard deviation, on the 0-1 scale or as ``"15 levels"``. With
        `peak`, give the read noise in photon counts, divided by `peak`. At 0, samples outside
        the mask are returned exactly.
    peak : float, optional
        The photon count at full intensity, for Poisson noise.
    passes : int, optional
        By default 3 without impulses and up to 8 with them; 2 to 4 in a volume, and 30 under a
        blur. There is no other stop rule.
    strength : float
        As in `auto`: the share of the noise that is removed.
    noise : NoiseModel, optional
        A stated model or the result of `estimate_noise`, in place of `sigma` and `peak`.
    sensitivity : float
        As in `auto`: how readily a sample is taken for an impulse, if there is no `mask`.
    psf : ndarray, optional
        A blur kernel to undo, with three axes for a volume, centred as in `scipy.ndimage.convolve`.
        It is divided by its sum. All samples then change, and sparse light on a dark background is
        deconvolved as by `richardson_lucy`. If the kernel is only roughly known, raise `strength`.
    border : {"unknown", "periodic"}
        Whether the scene beyond the border is estimated, or assumed to repeat periodically.
    spacing : (float, float, float), optional
        A volume's voxel size. Patches are as near to cubes in space as it allows.
    thorough : bool
        Take up to five times as long for a better result: more passes, which remove the noise in
        steps. Not for a volume or a `psf`.

    References
    ----------
    Lebrun, Buades, Morel: A nonlocal Bayesian image denoising algorithm. SIAM J. Imaging
    Sci. 6(3), 2013.
    """
    if noise is not None and (sigma is not None or peak is not None):
        raise ValueError("give either noise, or sigma and peak, but not both")
    options = Options(
        mask=mask,
        noise=noise,
        psf=psf,
        border=border,
        spacing=spacing,
        strength=strength,
        sensitivity=sensitivity,
        thorough=thorough,
        zero=None if facts.is_complex else facts.zero,
        is_series=facts.is_series,
        sigma=sigma,
        peak=peak,
        passes=passes,
    )
    return restore_blindly(image, options)
