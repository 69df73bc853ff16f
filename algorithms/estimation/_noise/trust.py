"""How far an estimate of the noise can be trusted, since texture and grain resemble noise.

A small neural network maps statistics that are free of scale to a trust from 0 to 1.
`tuning/trust.py` fits it so that results rarely fall below their input. It follows no published
method.
"""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy import ndimage, special

from algorithms._core.quantiles import quantile
from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._intensity_range import FEW_SAMPLES, subsample
from algorithms.estimation._noise.joint import JointNoise, deviations_of
from algorithms.estimation._noise.psd.band_statistics import Bands
from algorithms.estimation._noise.psd.features import Features
from algorithms.estimation._noise.variogram import VarianceEstimate
from algorithms.solvers.operators.dct import BLOCK, dct_matrix, resampling

WEIGHTS_FILE = Path(__file__).with_name("trust.json")
# The network's outputs that count as no trust and as full trust. Set by hand.
_CERTAIN = 0.2, 0.75
# Noise counts from not at all to fully over this range of its deviation in quantisation steps.
# Rounding alone gives 0.29. Set by hand.
_ROUNDING = 0.5, 0.67
# Over this range of the levels in a scene, data stops counting as 8-bit, whose grain is kept.
# Set by hand.
_DEEP = 300, 600
# The trust is limited to this, in an image that is in full all of the next three. Set by hand.
_IN_DOUBT = 0.16
# An image is from fully to not at all small over this range of its side, in pixels. Set by hand.
_SMALL = 80, 112
# It is from not at all to fully noise over this range of the noise's share of its variance.
# Set by hand.
_ALL_NOISE = 0.65, 0.85
# It is from not at all to fully skewed over this range of its skewness. Set by hand.
_SKEWED = 0.1, 0.2
# The quantiles between which that is measured. Set by hand.
_BULK = 0.03, 0.97
# The side of the patches whose energies are compared, in pixels. Set by hand.
_PATCH = 4
# The highest, the middle and the lowest bands. Set by hand.
_PARTS = slice(0, 2), slice(2, 5), slice(5, 9)


def quantisation_step(data: Planes, mask: Mask) -> float:
    gaps = np.diff(np.unique(subsample(data, mask, FEW_SAMPLES)))
    return max(float(quantile(gaps, 0.25)) if gaps.size else 0.0, 1e-30)


def beyond_rounding(deviation: float, step: float) -> float:
    """Return 0 for what rounding explains, 1 for anything clearly stronger, and a ramp between."""
    return float(np.interp(deviation / step, _ROUNDING, (0, 1)))


def trust_predictors(
    data: Planes,
    mask: Mask,
    noise: JointNoise,
    in_bands: Array,
    features: Features,
    finest: Bands,
    nugget: VarianceEstimate,
    context: tuple[bool, float, float],
) -> Array:
    """Return the network's inputs. After any change to them, refit with `tuning/trust.py`.

    The `context` is whether the variogram found white noise, the impulse rate and the step.
    """
    (confirmed, impulse_rate, step), variance = context, float(noise.typical.mean())
    step *= float(np.interp(1 / step, _DEEP, (1, 1e-3)))
    if mask.any():  # Wide gaps are filled smoothly, and would pass for calm areas.
        gaps = ndimage.maximum_filter(ndimage.minimum_filter(mask, (1, 4, 4)), (1, 5, 5))
        data = data if gaps.any(axis=0).all() else np.where(gaps.any(axis=0), np.nan, data)
    rows = data[:, :: data[0].size // (1 << 16) + 1].astype(float)
    luma, steps = (a[np.isfinite(a)] for a in (rows.mean(axis=0), np.diff(rows.mean(axis=0))))
    centred = luma - luma.mean()
    by_band = [
        features.heterogeneity[0],
        features.kurtosis[0],
        np.log(np.log(features.total / features.floor).clip(0, 6) + 0.3)[0],
        np.log(in_bands / features.floor).clip(-6, 1)[0],
        np.log(in_bands / in_bands[0, 0]).clip(-3, 8)[0],
        np.log(in_bands / in_bands[0]).clip(-5, 1)[-1],
    ]
    ratios = [
        np.clip(variance, 1e-6, 0.1),
        np.clip(variance / step**2, 0.1, 64),
        np.clip(variance / np.nanvar(rows, axis=(1, 2)).mean(), 1e-3, 2),
        np.clip(nugget.variance / variance, 1e-2, 3),
        max(finest.error[0, 2], 0.03),
        *(np.clip(np.mean(a**2) / (a.mean() ** 2 + 1e-300), 1, 30) for a in (centred**2, steps**2)),
    ]
    predictors = np.array(
        [
            *(values[part].mean() for values in by_band for part in _PARTS),
            *np.log(ratios),
            *_patch_energies(data, noise),
            np.clip(np.mean(centred**2 * centred) / (centred.std() ** 3 + 1e-300), -2, 2),
            np.clip(finest.skew[0, 0], -1, 1),
            np.clip(finest.kurtosis[0], -0.3, 0.3).mean(),
            min(finest.anisotropy[0].mean(), 1),
            np.clip(nugget.whiteness, 0, 1.2),
            noise.correlation,
            noise.coupling,
            len(data) > 1,
            confirmed,
            impulse_rate**0.5,
        ]
    )
    return np.nan_to_num(predictors)


def _patch_energies(data: Planes, noise: JointNoise) -> Array:
    """Return log quantiles of the energy of small patches, once whitened by the noise.

    Noise is as strong in every patch, whereas a texture has calm and busy ones.
    """
    rows, columns = (n // _PATCH for n in data.shape[1:])
    patches = data[:, : rows * _PATCH, : columns * _PATCH].reshape(
        -1, rows, _PATCH, columns, _PATCH
    )
    patches = patches.swapaxes(2, 3)[:, :: rows // 96 + 1, :: columns // 96 + 1]
    basis, onto = dct_matrix(_PATCH), resampling(np.arange(_PATCH) * BLOCK / _PATCH)
    energies = (basis @ patches @ basis.T) ** 2 / (onto @ noise.spectra[0].mean(axis=0) @ onto.T)
    energies = energies.reshape(*energies.shape[:3], -1)[..., 1:].mean(axis=3)
    energies /= deviations_of(noise.levels, noise.coupling, patches.mean(axis=(3, 4))) ** 2
    logs = np.log(quantile(energies, (0.03, 0.2, 0.5, 0.8, 0.97)).clip(0.03, 300))
    return np.r_[logs[2], np.sqrt(np.diff(logs))]


@cache
def _fits() -> list[list[Array]]:
    return [list(map(np.array, fit)) for fit in json.loads(WEIGHTS_FILE.read_bytes())]


def trust_in(predictors: Array, fits: list[list[Array]] | None = None) -> Array:
    """Return the trust for the predictors in the last axis, as the mean of several `fits`."""
    outputs = [
        special.expit(np.tanh(predictors @ hidden + biases) @ output + bias)
        for hidden, biases, output, bias in fits or _fits()
    ]
    return np.asarray(np.interp(np.mean(outputs, axis=0), _CERTAIN, (0, 1)))


def most_trust(data: Planes, mask: Mask, deviation: float) -> float:
    """Return a low limit for a small image that looks like nothing but noise, unless Gaussian.

    A sensor's noise on an empty field is Gaussian. Anything else may be a scene that is finer than
    the pixels, as in radar, and one image cannot tell.
    """
    small = float(np.interp(np.count_nonzero(~mask[0]) ** 0.5, _SMALL, (1, 0)))
    if not small:
        return 1.0
    samples = np.concatenate([a[~m] - a[~m].mean() for a, m in zip(data, mask, strict=True)])
    doubt = np.interp(deviation**2 / (samples.var() + 1e-30), _ALL_NOISE, (0, 1))
    bulk = np.clip(samples, *np.quantile(samples, _BULK))  # A few stars skew nothing else.
    skewness = np.mean((bulk - bulk.mean()) ** 3) / (bulk.std() ** 3 + 1e-30)
    doubt *= np.interp(abs(skewness), _SKEWED, (0, 1))
    return float(_IN_DOUBT ** (small * doubt))


def as_far_as_trusted(noise: JointNoise, trust: float) -> JointNoise:
    """Return the part of the noise that is least like a scene.

    From a trust of 1 to ½ the spectrum falls to the level of its highest frequencies, where a
    scene is weakest. From ½ to 0 the deviation falls to zero.
    """
    if trust == 1:
        return noise
    scales = 4.0 ** np.arange(len(noise.spectra)).reshape(-1, 1, 1, 1)
    finest = noise.spectra[:1, :, 4:, 4:].mean(axis=(2, 3), keepdims=True)
    excess = np.maximum(scales * noise.spectra / finest, 1)
    spectra = noise.spectra / excess * (1 + max(2 * trust - 1, 0) * (np.sqrt(excess) - 1)) ** 2
    power = float(spectra[0].mean())
    share = power * min(2 * trust, 1) ** 2
    return replace(
        noise,
        levels=tuple(replace(a, variances=share * a.variances) for a in noise.levels),
        spectra=spectra / power,
        typical=share * noise.typical,
        line=replace(noise.line, read=share * noise.line.read, gain=share * noise.line.gain),
    )
