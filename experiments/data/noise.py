"""Drawing a study's noise."""

import hashlib
from typing import Any

import numpy as np

from algorithms import noise
from algorithms._core.types import Array
from experiments.config.errors import UserError
from experiments.config.settings import Setting, as_text
from experiments.data.blurs import blurred
from experiments.data.geometry import FLAT, Geometry
from experiments.data.user_code import axes_for, cause_of, checked, checked_image, load_function


def draw(
    clean: Array,
    setting: Setting,
    seed: int,
    image: str,
    trial: int,
    function: str | None = None,
    kernel: Array | None = None,
    geometry: Geometry = FLAT,
) -> tuple[Array, Array]:
    """Return a noisy image and its impulses. Nothing but the arguments decides the noise.

    `function` draws a kind that is not built in. The `kernel` blurs before any noise is added.
    """
    kind, levels, none = setting.kind, setting.levels, np.zeros(clean.shape, bool)
    identity = repr((seed, image, kind, as_text(levels), trial)).encode()
    rng = np.random.default_rng(int.from_bytes(hashlib.sha256(identity).digest()))
    if function:
        try:
            drawn = _drawn_by(function, clean.copy(), rng, levels, geometry)
            noisy, mask = drawn if isinstance(drawn, tuple) else (drawn, none)
            return checked_image(noisy, clean).astype(float), checked(mask, clean).astype(bool)
        except (Exception, SystemExit) as error:
            where = f"image {image!r}, {setting.label}, trial {trial + 1}"
            raise UserError(f"noise {kind!r} failed on {where}: {cause_of(error)}") from error
    clean = truth(clean, setting)
    clean = clean if kernel is None else blurred(clean, kernel, geometry)
    if kind == "poisson_gaussian":
        return noise.poisson_gaussian(clean, levels["peak"], levels["sigma"], rng=rng), none
    if kind == "impulse":
        return noise.salt_and_pepper(clean, levels["density"], rng=rng)
    if kind == "random_impulse":
        return noise.random_impulse(clean, levels["density"], rng=rng)
    if kind == "gaussian_over_impulse":
        hit, mask = noise.salt_and_pepper(clean, levels["density"], rng=rng)
        return noise.gaussian(hit, levels["sigma"] / 255, rng=rng), mask
    noisy = noise.gaussian(clean, levels["sigma"] / 255, clip=kind == "mixed", rng=rng)
    if kind == "gaussian":
        return noisy, none
    if kind == "mixed":
        return noise.salt_and_pepper(np.rint(noisy * 255) / 255, levels["density"], rng=rng)
    extremes = noisy.min(), noisy.max()
    return noise.salt_and_pepper(noisy, levels["density"], levels=extremes, rng=rng)


def _drawn_by(
    reference: str,
    clean: Array,
    rng: np.random.Generator,
    levels: dict[str, Any],
    geometry: Geometry,
) -> Any:
    """Our simulators expose each frame and slice anew. A user's function gets the whole array."""
    function = load_function(reference)
    if geometry.leading and not reference.rpartition(":")[0].endswith(".py"):
        images = [function(image, rng, **levels) for image in geometry.images(clean)]
        return np.reshape(images, clean.shape)
    return function(clean, rng, **axes_for(function, geometry.axes) | levels)


def truth(clean: Array, setting: Setting) -> Array:
    """Pham et al. scale the image so that its brightest pixel has the peak count."""
    if setting.darkest is not None:
        floor = setting.darkest / setting.levels["peak"]
        return np.asarray(floor + (1 - floor) * (clean - clean.min()) / (np.ptp(clean) or 1))
    return clean / (clean.max() or 1) if setting.kind == "poisson_gaussian" else clean
