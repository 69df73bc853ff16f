"""The cases that their names describe: ``scene/degradation[+...][/form][/option...]``.

The parts are keys in `scores.scenes`, `scores.degradations` and `scores.variants`. To add such a
case, add its name to `_CHOSEN`.
"""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from scores import degradations, scenes, variants
from scores.case import Array, Case, CaseData

# These meet every crossed scene, as the single degradations do.
_MIXTURES = """
    poisson+hot_pixels  poisson+tracks  weak_gaussian+clusters  gaussian+dead_lines
    gaussian+salt_and_pepper  gaussian+impulses  correlated+sparse_impulses
    weak_gaussian/12_bits_hot
"""
# Each of these forms meets each of the next noises, on the crossed scenes in turn.
_SET_ASIDE = "padded round_field round_nan white_corner caption tiny_values wild_value"
_UNDER_THEM = "gaussian poisson correlated salt_and_pepper impulses"
_CHOSEN = {
    "no harm": """
        photograph/weak_gaussian/round_field_psf/fast  cells/poisson/scale_bar_psf/fast
        photograph/salt_and_pepper/scale_bar_psf/fast  colour/camera/round_field
        fur/gaussian/faint_channel  colour/correlated/faint_channel  colour/gaussian/x_trans
        fur/poisson/x_trans  photograph/column_gains+faint_gaussian  cells/column_gains+poisson
        photograph/weak_gaussian+dead_lines  cells/camera+dead_lines  stars/gaussian/small
        photograph/correlated+salt_and_pepper/fast
        photograph/correlated+denser_salt_and_pepper/fast
        dyes/poisson  dyes/low_counts  dyes/correlated  dyes/gaussian+hot_pixels
        paint/faint_gaussian  paint/gaussian  paint/poisson/small  colour/streaks  colour/low_counts
    """,
    "other noises": """
        photograph/clipped_gaussian  phantom/clipped_gaussian  stars/clipped_gaussian
        cells/poisson_gaussian  cells/coarse  cells/scan_lag  photograph/resized  phantom/streaks
        texture/single_look  photograph/stripes+row_stripes  cells/row_stripes
        photograph/gaussian+coarse  flat/clean  flat/correlated  flat/gaussian  cells/gaussian+nan
    """,
    "other defects": """
        photograph/salt  text/pepper  photograph/dense_salt_and_pepper  photograph/inner_values
        phantom/dense_salt_and_pepper  photograph/rare_impulses  cells/very_dense_impulses
        photograph/stuck_clusters  texture/stuck_clusters  cells/faint_gaussian+column_gain
        texture/column_gain  cells/low_counts+hot_pixels  stars/stripes+hot_pixels
        photograph/gaussian+dense_impulses+salt_and_pepper  cells/salt_and_pepper+weak_gaussian
        photograph/salt_and_pepper+compression  cells/poisson+dense_salt_and_pepper
    """,
    "colour": """
        colour/clean  fur/clean  colour/gaussian  colour/poisson  colour/camera  fur/camera
        fur/phone  colour/jpeg  fur/correlated  fur/stripes  colour/salt_and_pepper
        fur/dense_impulses  colour/weak_gaussian+hot_pixels  fur/gaussian+nan
        photograph/gaussian/gray_as_colour  cells/salt_and_pepper/gray_as_colour
        colour/gaussian/bayer  fur/poisson/bayer  fur/clean/bayer  fur/poisson+hot_pixels/bayer
        colour/salt_and_pepper/bayer
    """,
    "types and sizes": """
        photograph/gaussian/uint8  phantom/strong_gaussian/uint8  cells/clean/uint8
        cells/faint_gaussian/uint8  stars/correlated/uint8  cells/poisson/12_bits
        photograph/gaussian+salt_and_pepper/12_bits  photograph/clean/12_bits_hot
        cells/poisson/12_bits_hot  texture/gaussian/12_bits_hot  cells/gaussian/pedestal
        photograph/salt_and_pepper/pedestal  photograph/gaussian/small  texture/correlated/small
        photograph/impulses/small  photograph/gaussian/tiny  photograph/salt_and_pepper/padded
        cells/gaussian/padded
    """,
    "options": """
        cells/gaussian/fast  photograph/correlated/fast  stars/low_counts/fast  colour/camera/fast
        text/salt_and_pepper/fast  photograph/dense_impulses/fast  cells/stripes/fast
        texture/gaussian+impulses/fast  fur/gaussian/bayer/fast  cells/coarse/fast
        photograph/gaussian/thorough  cells/correlated/thorough  text/salt_and_pepper/thorough
        photograph/clean/mask  cells/gaussian/mask  photograph/gaussian/noise_on_tile
        cells/stripes/noise_on_tile  cells/uneven/noise_on_tile  cells/uneven/noise_of_frame
        colour/camera/noise_on_tile  photograph/gaussian/strength_0.5  cells/gaussian/strength_2
        cells/gaussian+salt_and_pepper/strength_0.5  photograph/clean/strength_2
        photograph/impulses/sensitivity_0.5  photograph/impulses/sensitivity_2
        stars/poisson+tracks/sensitivity_2  cells/impulses+salt_and_pepper/sensitivity_0
    """,
    "rarer paths of the restorer": """
        photograph/dense_impulses/disc_psf/fast  cells/low_counts/psf/fast  colour/camera/thorough
        photograph/gaussian+salt_and_pepper/thorough  photograph/coarse/thorough
        cells/strong_gaussian/thorough  phantom/gaussian/thorough  cell_volume/coarse
        photograph/weak_gaussian+impulses/strength_2  flat/low_counts  fur/salt_and_pepper
    """,
    "single rules of the noise estimator": """
        fur/jpeg  phantom/poisson+salt_and_pepper
        photograph/weak_gaussian+salt_and_pepper/strength_2
    """,
    "blur": """
        photograph/weak_gaussian/psf  text/faint_gaussian/psf  stars/poisson/disc_psf
        photograph/clean/psf  photograph/salt_and_pepper/disc_psf  cells/correlated/psf
        photograph/faint_gaussian+impulses/disc_psf  photograph/weak_gaussian/periodic_psf
        photograph/weak_gaussian/psf/fast  colour/camera/disc_psf/fast
        photograph/compression/disc_psf/fast  cells/weak_gaussian+nan/psf/fast
        text/weak_gaussian/psf/fast/strength_0.5  photograph/weak_gaussian/small_psf
        photograph/correlated/psf_and_noise/fast  photograph/weak_gaussian/gaussian_psf
        cells/correlated/gaussian_psf/fast  photograph/jpeg/gaussian_psf/fast
    """,
    "volumes": """
        volume/clean  volume/gaussian  cell_volume/poisson  cell_volume/correlated
        cell_volume/low_counts  volume/salt_and_pepper  volume/gaussian+impulses  volume/stripes
        volume/gaussian/spacing  colour_volume/gaussian  volume/gaussian/fast
        cell_volume/gaussian+nan/fast  volume/salt_and_pepper/fast  volume/gaussian/mask/fast
        volume/gaussian/fast/strength_0.5  volume/gaussian/gray_as_colour/fast
    """,
}
# Kernels for AVX-512, AVX2 and generic x86-64 give scores within 0.08 dB, but for the cases below.
# At their first draw, rounding errors tip a decision of `auto` and move the score by more than the
# tolerance, so processors could disagree. They take a later draw, which their name then ends in.
_DRAWS = {
    "cells/very_dense_impulses": 2,
    "phantom/dense_impulses": 2,
    "photograph/salt_and_pepper+compression": 2,
    "stars/dense_impulses": 3,
}
# At every draw, rounding errors move the score on the star field, so another scene replaces it.
_REPLACED = {"stars/impulses/round_field": "cells/impulses/round_field"}


def described_cases() -> list[Case]:
    """Return the cross of scenes and degradations, and the chosen variants."""
    chains = [*degradations.CROSSED, *_MIXTURES.split()]
    names = [f"{scene}/{chain}" for scene in scenes.CROSSED for chain in chains]
    pairs = itertools.product(_SET_ASIDE.split(), _UNDER_THEM.split())
    in_turn = zip(itertools.cycle(scenes.CROSSED), pairs, strict=False)
    names += [f"{scene}/{chain}/{form}" for scene, (form, chain) in in_turn]
    names += [name for group in _CHOSEN.values() for name in group.split()]
    names = [_REPLACED.get(name, name) for name in names]
    return [Case(name + _draw_of(name), partial(_build, name)) for name in dict.fromkeys(names)]


def _draw_of(name: str) -> str:
    return f"/draw_{_DRAWS[name]}" if name in _DRAWS else ""


def _build(name: str, rng: Generator) -> CaseData:
    scene, chain, *rest = name.split("/")
    clean, is_volume = scenes.scene(scene), scene in scenes.VOLUMES

    def degrade(image: Array) -> Array:
        if is_volume:
            return np.stack([degradations.degrade(each, chain, rng) for each in image])
        return degradations.degrade(image, chain, rng)

    form = variants.FORMS[rest.pop(0)] if rest and rest[0] in variants.FORMS else variants.plain
    problem = form(clean, degrade, rng)
    options = dict(problem.options)
    for option in rest:
        options |= variants.OPTIONS[option]
    if is_volume:
        options["channel_axis"] = -1 if problem.noisy.ndim == 4 else None
    return replace(problem, options=options)
