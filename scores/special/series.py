"""Series of frames, sparse light under a blur, and what the user names."""

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from algorithms import noise, psf
from scores.case import CaseData
from scores.scenes import scene
from scores.special.registry import special
from tuning.patterns import patterns_on, star_field
from tuning.phantoms import filaments
from tuning.series import diffusing_points, firing_cells

_SERIES = {"axes": "TYX", "fast": True}


def _drifting(step: int = 2) -> np.ndarray:
    whole = np.pad(scene("photograph"), 40, mode="symmetric")
    return np.stack([whole[40 + t :, 40 + step * t :][:64, :64] for t in range(6)])


@special("drift/gaussian/series", step=2)
@special("fast_drift/gaussian/series", step=7)
def drift(rng: Generator, step: int) -> CaseData:
    clean = _drifting(step)
    return CaseData(noise.gaussian(clean, 0.1, rng=rng), clean, options=_SERIES)


@special("drift/low_counts/series")
def low_counts(rng: Generator) -> CaseData:
    clean = 2 * np.maximum(_drifting() - 0.3, 0)
    return CaseData(1.0 * rng.poisson(clean), clean, 2, _SERIES)


@special("drift/repeated_frames/series")
def repeated_frames(rng: Generator) -> CaseData:
    clean = _drifting()[:4]
    noisy = noise.gaussian(clean, 0.06, rng=rng)
    return CaseData(noisy.repeat(2, axis=0), clean.repeat(2, axis=0), options=_SERIES)


@special("drift/one_noisy_frame/series")
def one_noisy_frame(rng: Generator) -> CaseData:
    clean, deviations = _drifting(), np.reshape([0.03] * 5 + [0.12], (-1, 1, 1))
    return CaseData(rng.normal(clean, deviations), clean, options=_SERIES)


@special("drift/gaussian+dense_salt_and_pepper/series")
def dense_impulses(rng: Generator) -> CaseData:
    clean = _drifting()
    noisy = np.clip(noise.gaussian(clean, 0.03, rng=rng), 0.01, 0.99)
    return CaseData(noise.salt_and_pepper(noisy, 0.5, rng=rng)[0], clean, options=_SERIES)


@special("passing_object/gaussian/series")
def passing_object(rng: Generator) -> CaseData:
    clean = np.repeat(scene("photograph")[np.newaxis], 6, axis=0)
    for t, frame in enumerate(clean):
        frame[8 + 2 * t : 48 + 2 * t, 4 + 3 * t : 44 + 3 * t] = scene("texture")[:40, :40]
    return CaseData(noise.gaussian(clean, 0.08, rng=rng), clean, options=_SERIES)


@special("firing_cells/gaussian/series")
def events(rng: Generator) -> CaseData:
    clean = firing_cells(rng, 48, 48, 35, 4)[0] / 255
    return CaseData(noise.gaussian(clean, 0.15, rng=rng), clean, options=_SERIES)


@special("diffusing_points/gaussian/series")
def moving_points(rng: Generator) -> CaseData:
    clean = diffusing_points(rng, 32, 56)
    return CaseData(noise.gaussian(clean, 0.1, rng=rng), clean, options=_SERIES)


@special("rare_flashes/gaussian/series")
def flashes(rng: Generator) -> CaseData:
    places = 1.0 * (rng.random((64, 40, 40)) < 0.0001)
    clean = 0.2 + 3 * ndimage.gaussian_filter(places, (0, 1.3, 1.3))
    return CaseData(noise.gaussian(clean, 0.08, rng=rng), clean, options=_SERIES)


@special("still_stars/gaussian+cosmic_rays/series")
def cosmic_rays(rng: Generator) -> CaseData:
    clean = np.repeat(scene("stars")[np.newaxis], 6, axis=0)
    rays = (rng.random(clean.shape) < 0.002) * rng.uniform(0.2, 0.8, clean.shape)
    return CaseData(noise.gaussian(clean, 0.02, rng=rng) + rays, clean, options=_SERIES)


@special("filaments_volume/poisson/psf")
def filaments_in_depth(rng: Generator) -> CaseData:
    clean, kernel = 3 + 900 * filaments((16, 48, 48), rng), psf.gaussian(1.2, 1, 1)
    blurred = 3 + np.maximum(signal.fftconvolve(clean - 3, kernel, "same"), 0)
    return CaseData(rng.poisson(blurred), clean, clean.max(), {"axes": "ZYX", "psf": kernel})


@special("volume/gaussian/psf/fast")
def blurred_volume(rng: Generator) -> CaseData:
    clean, kernel = scene("volume"), psf.gaussian(1.2, 1, 1)
    noisy = noise.gaussian(ndimage.gaussian_filter(clean, (1.2, 1, 1)), 0.01, rng=rng)
    return CaseData(noisy, clean, options={"axes": "ZYX", "psf": kernel, "fast": True})


@special("phantom/rician/named")
def rician(rng: Generator) -> CaseData:
    clean = scene("phantom") - scene("phantom").min()
    real, imaginary = rng.normal(0, 0.1, (2, *clean.shape))
    return CaseData(np.hypot(clean + real, imaginary), clean, options={"noise": "rician"})


@special("star_field/column_gains/named", title="column gains")
@special("star_field/amplifiers/named", title="four amplifiers")
@special("star_field/streaks/named", title="streaks at 20°")
@special("star_field/rings/named", title="rings")
@special("star_field/waves/named", title="two waves")
def named_pattern(rng: Generator, title: str) -> CaseData:
    """Scored with its noise, which a strength of 0 keeps."""
    clean = star_field(128, rng) + rng.normal(0, 3, (128, 128))
    name, pattern = next(each[1:] for each in patterns_on(clean, rng) if each[0] == title)
    options = {"pattern": name, "strength": 0, "sensitivity": 0}
    return CaseData(clean + pattern - pattern.mean(), clean, 255, options)
