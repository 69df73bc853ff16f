"""Blind restoration."""

from typing import Literal

from algorithms._core.abilities import PLAIN_IMAGE, Abilities, InputFacts, declare
from algorithms._core.dispatch import method
from algorithms._core.options import Border, GivenMask, Pattern, Psf, Spacing, Strength
from algorithms._core.result import Restoration
from algorithms._core.types import Planes
from algorithms.blind.pipeline import restore_blindly
from algorithms.blind.problem import Options
from algorithms.estimation._defects.detect import Sensitivity
from algorithms.estimation._noise.model import GivenNoise


@method
@declare(Abilities(ignores_wild_values=True, takes_series=True))
def auto(
    image: Planes,
    facts: InputFacts = PLAIN_IMAGE,
    *,
    fast: bool = False,
    mask: GivenMask | None = None,
    strength: Strength = 1.0,
    noise: GivenNoise | Literal["rician"] | None = None,
    pattern: Pattern | None = None,
    sensitivity: Sensitivity = 1.0,
    psf: Psf | None = None,
    border: Border = "unknown",
    spacing: Spacing | None = None,
    thorough: bool = False,
) -> Restoration:
    """Find the kind and level of the noise from the image alone, and remove it.

    It knows impulses; random noise that may be correlated between pixels and channels and vary
    with intensity and position, as that of cameras, microscopes, CT and JPEG does; stripes; and
    their mixtures. Constant borders and overlays stay as they are, and NaN is filled. Channels
    that share no structure are restored apart, and colour mosaics are recognised. What may be
    real is kept, and `Restoration.warnings` names each doubt with the option that settles it.
    The frames of a series, whose ``axes`` have a T, inform each other.

    `Restoration.parameters` says what it found: ``noise`` in words; the ``density`` and the fixed
    ``impulse_values`` of the impulses; the random noise's whole ``deviation``, its Gaussian part
    ``sigma``, its Poisson ``peak`` and ``gain`` or None, and the ``correlation`` of neighbours;
    the deviations of row and column ``stripes``; and ``mosaic``, with a ``mosaic_period`` if that
    is not 2. With a `psf` it adds the noise's ``excess`` over white noise and how ``sparse`` the
    scene is, for a volume the ``slice_correlation``, and for a series the ``repeats`` that its
    noise was averaged over. What you name adds ``pattern_deviation`` or ``rician_sigma``.

    Parameters
    ----------
    fast : bool
        Restore by biharmonic inpainting and DCT shrinkage instead of `nl_bayes`.
    mask : ndarray of bool, optional
        The impulses, if they are known.
    strength : float
        Up to 1, the share of the noise that is removed; impulses are replaced even at 0.
        Above 1, the noise is taken to be so many times as strong as it was found, and from
        1.5 on even a clean image's grain and whatever is in doubt count as noise.
    noise : NoiseModel or "rician", optional
        The result of `algorithms.estimation.estimate_noise` on this image or one like it, or a
        model that you state, such as ``NoiseModel(sigma=3, gain=2, offset=100)``. "rician" is for
        the magnitude of complex data, as in MRI, and also removes the floor that its noise adds.
    pattern : {"rows", "columns", "streaks", "periodic", "rings"}, optional
        A fixed pattern to remove from each slice, even at a `strength` of 0: offsets or gains of
        rows or columns, parallel shadows, interference, or the rings of CT.
    sensitivity : float
        How readily a sample is taken for an impulse or a defect. At 2 more of the faint ones go,
        and more real points with them; at 0.5, fewer. At 0 only fixed values are looked for.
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
        steps. Not with `fast`, a `psf` or a volume.

    Examples
    --------
    >>> import numpy as np
    >>> from algorithms import noise, restore
    >>> ramp = np.tile(np.linspace(0.2, 0.8, 64), (64, 1))
    >>> restore(noise.salt_and_pepper(ramp, 0.3, rng=0)[0], fast=True).parameters["noise"]
    'salt and pepper'
    """
    if thorough and fast:
        raise ValueError("give either fast or thorough, but not both")
    options = Options(
        mask=mask,
        noise=None if isinstance(noise, str) else noise,
        rician=noise == "rician",
        pattern=pattern,
        psf=psf,
        border=border,
        spacing=spacing,
        strength=strength,
        sensitivity=sensitivity,
        thorough=thorough,
        zero=None if facts.is_complex else facts.zero,
        is_series=facts.is_series,
        fast=fast,
    )
    return restore_blindly(image, options)
