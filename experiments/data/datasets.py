"""Noisy datasets on disk: every trial of every noise setting of one image."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms import noise
from algorithms._core.types import Array
from experiments.data.storage import compact, expand, save_arrays

# A noise setting is its kind and its levels, as in {"kind": "mixed", "sigma": 10, "density": 0.3}.
Setting = dict[str, Any]

LEVELS_OF_KIND = {
    "impulse": ("density",),
    "gaussian": ("sigma",),
    "mixed": ("sigma", "density"),
    "mixed_unclipped": ("sigma", "density"),
    "poisson_gaussian": ("peak", "sigma"),
}


@dataclass(frozen=True)
class Case:
    """One noisy image with its ground truth."""

    setting: Setting
    clean: Array
    noisy: Array
    mask: Array

    def fact(self, name: str) -> Any:
        """Return something that a method may be told, on the scale of the image."""
        if name == "sigma":
            return self.setting.get("sigma", 0) / self.setting.get("peak", 255)
        return (
            getattr(self, name).copy() if name in ("mask", "clean") else self.setting.get(name, 0)
        )


def label(setting: Setting) -> str:
    return " ".join(f"{name}={setting[name]:g}" for name in LEVELS_OF_KIND[setting["kind"]])


def draw(clean: Array, setting: Setting, seed: int, image: str, trial: int) -> tuple[Array, Array]:
    """Return a noisy image and its impulses. Nothing but the arguments decides the noise."""
    identity = repr((seed, image, setting["kind"], label(setting), trial)).encode()
    rng = np.random.default_rng(int.from_bytes(hashlib.sha256(identity).digest()))
    kind, none = setting["kind"], np.zeros(clean.shape, bool)
    if kind == "poisson_gaussian":
        truth = _truth(clean, setting)
        return noise.poisson_gaussian(truth, setting["peak"], setting["sigma"], rng=rng), none
    if kind == "impulse":
        return noise.salt_and_pepper(clean, setting["density"], rng=rng)
    noisy = noise.gaussian(clean, setting["sigma"] / 255, clip=kind == "mixed", rng=rng)
    if kind == "gaussian":
        return noisy, none
    if kind == "mixed":
        return noise.salt_and_pepper(np.rint(noisy * 255) / 255, setting["density"], rng=rng)
    extremes = noisy.min(), noisy.max()
    return noise.salt_and_pepper(noisy, setting["density"], levels=extremes, rng=rng)


def run(spec: dict[str, Any]) -> None:
    with np.load(spec["input"]) as stored:
        clean = stored["clean"]
    arrays = {"clean": clean}
    for setting in spec["settings"]:
        for trial in range(spec["trials"]):
            noisy, mask = draw(clean, setting, spec["seed"], spec["image"], trial)
            arrays[f"noisy {label(setting)} {trial}"] = compact(noisy)
            arrays[f"mask {label(setting)} {trial}"] = np.packbits(mask)
    save_arrays(spec["output"], arrays)


def load_case(path: str, setting: Setting, trial: int) -> Case:
    with np.load(path) as stored:
        clean, key = stored["clean"], f"{label(setting)} {trial}"
        mask = np.unpackbits(stored[f"mask {key}"], count=clean.size).view(bool)
        noisy = expand(stored[f"noisy {key}"])
    return Case(setting, _truth(clean, setting), noisy, mask.reshape(clean.shape))


def _truth(clean: Array, setting: Setting) -> Array:
    """Pham et al. scale the image so that its brightest pixel has the peak count."""
    return clean / (clean.max() or 1) if setting["kind"] == "poisson_gaussian" else clean
