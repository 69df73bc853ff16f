"""Coarse-to-fine restoration, for noise whose grain is wider than a patch.

After Facciolo, Pierazzo and Morel 2017, Conservative scale recomposition for multiscale denoising:
each scale is restored on its own, and only the lowest frequencies of a coarser one are kept.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from algorithms._core.progress import unreported
from algorithms._core.result import Restoration
from algorithms._core.types import Array, Mask, Planes
from algorithms.solvers.operators.pyramid import doubled, halved
from algorithms.solvers.operators.windows import three_by_three

# The least side of a scale, in pixels: two patches. Set by hand.
_SMALLEST_SIDE = 16
# The deviation of the low-pass filter on a coarser scale's correction, in its pixels. Set by hand.
_LOW_PASS = 0.5
# The coarser scales' weight rises from 0 to 1 over this range of the noise's variance two scales
# down, relative to that of white noise. Set by hand.
_COARSE_EXCESS = 1.1, 2.0
# It also rises over this range of the noise's share of the image's variance. Set by hand.
_NOISE_SHARE = 0.3, 0.6
# It falls to 0 over this range of the masked share, since a halved image then consists mostly of
# inpainted values. Set by hand.
_MASKED_SHARE = 0.15, 0.3


@dataclass(frozen=True)
class Noise:
    """The noise of some planes, as the denoisers take it."""

    deviations: Callable[[Planes], Planes]  # Of each sample, given an estimate at any scale.
    spectra: Array  # At this scale and each coarser one.
    coarse_weight: float  # How much the coarser scales count, from 0 to 1.

    @property
    def non_whiteness(self) -> float:
        """One less the spectral flatness: 0 for white noise, and near 1 for a camera's."""
        spectrum = np.maximum(self.spectra[0], 1e-30)
        return round(1 - float(np.exp(np.log(spectrum).mean()) / spectrum.mean()), 6)


# Restores planes, given their mask, their noise, and the result at half their size if any.
_AtOneScale = Callable[[Planes, Mask, Noise | None, Planes | None], Restoration]


def coarse_weight(spectra: Array, noise_share: float, density: float) -> float:
    """Return the weight of the coarser scales, which do nothing for moderate white noise."""
    excess = 4**2 * spectra[2].mean() / spectra[0].mean()
    need = max(
        np.interp(excess, _COARSE_EXCESS, (0, 1)), np.interp(noise_share, _NOISE_SHARE, (0, 1))
    )
    return float(need * np.interp(density, _MASKED_SHARE, (1, 0)))


def restore_on_scales(f: Planes, mask: Mask, noise: Noise, restore: _AtOneScale) -> Restoration:
    """Restore the halved planes first, and take the lowest frequencies from them.

    The masked samples of `f` must hold a first guess.
    """
    coarse = None
    if noise.coarse_weight and len(noise.spectra) > 1 and min(f.shape[1:]) >= 2 * _SMALLEST_SIDE:
        small = halved(f)
        rest = dataclasses.replace(noise, spectra=noise.spectra[1:])
        with unreported():
            coarse = restore_on_scales(small, np.zeros(small.shape, bool), rest, restore).image
    result = restore(f, mask, noise, coarse)
    result.image = with_coarse(result.image, coarse, noise.coarse_weight)
    return result


def with_coarse(u: Planes, coarse: Planes | None, share: float) -> Planes:
    """Move the low frequencies of `u` towards those of `coarse`, in place."""
    if coarse is not None:
        change = ndimage.gaussian_filter(coarse - halved(u), (0, _LOW_PASS, _LOW_PASS))
        u += doubled(np.float32(share) * change, u.shape)
    return u


def smooth_intensities(f: Planes, coarse: Planes | None) -> Planes:
    """Return intensities to read the noise level at: the coarser result, or else 3×3 means."""
    if coarse is None:
        return three_by_three(np.add, f) / 9
    return doubled(coarse, f.shape)
