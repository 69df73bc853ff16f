"""The images on which the trust in a noise estimate is fitted: many are small or full of texture.

The scenes are those of `noise_cases`, photographs from a folder, and simulated textures. The
simulated instruments include MRI, speckle and photomultipliers.
"""

from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage import color

from algorithms import noise
from algorithms._core.types import Array
from experiments.data import simulated
from tuning import noise_cases, phantoms
from tuning.noise_cases import Case, rescaled, rounded
from tuning.textures import paint, texture

_T = TypeVar("_T")
# The sides of the cases, in pixels, and how often each occurs.
_SIDES = {48: 2, 64: 4, 96: 4, 128: 5, 180: 4, 256: 4, 384: 1, 512: 1}
_SCENES = {
    "photograph": 20,
    "berkeley": 22,
    "soft": 14,
    "microscope": 17,
    "organ": 5,
    "leaves": 10,
    "paint": 5,
    "lettering": 3,
    "unresolved": 2,
    "empty": 1,
}
_NOISES = {
    "clean": 24,
    "weak": 11,
    "white": 14,
    "poisson": 6,
    "microscope": 12,
    "camera": 12,
    "transplanted": 5,
    "phone": 3,
    "blurred": 7,
    "mottled": 2,
    "resized": 3,
    "jpeg": 3,
    "speckle": 3,
    "rising": 2,
}
# The shares of the cases that are crops of real pairs, and that are stars or spectral lines.
_REAL, _POINTS = 0.14, 0.03
# The share of the microscopes whose noise is correlated by their electronics or software.
_PROCESSED = 0.35
# A scene that is finer than its pixels comes from a coarse sensor, and so has at most this side.
_LARGEST_UNRESOLVED = 96
# Below this many gray levels, the noise of an 8-bit photograph counts as its grain.
_MOST_GRAIN = 2.7
# The shares of the clean and of the noisy cases that get impulses.
_WITH_IMPULSES = 0.35, 0.12


class Cases:
    """Draws cases. The folder is that of `tuning.noise`, with photographs in scenes/ as well."""

    def __init__(self, folder: Path) -> None:
        self._photos, self._frames = noise_cases.polyu(folder), noise_cases.w2s(folder)
        self._residuals = [noise_cases.evened(a.noisy - a.clean) for a in self._photos[::4]]
        self._photographs = noise_cases.clean_photographs()
        files = sorted(folder.glob("scenes/*.png"))
        if not files:
            raise SystemExit(f"{folder}/scenes holds no *.png")
        self._berkeley = [np.asarray(Image.open(file)) / 255 for file in files]

    def draw(self, seed: int) -> Case:
        rng = np.random.default_rng(seed)
        side, chance = _weighted(_SIDES, rng), rng.random()
        if chance < _POINTS:
            return noise_cases.points_or_lines(rng)
        if chance < _POINTS + _REAL:
            case = _any(self._photos + 4 * self._frames, rng)
            both = _crop(np.stack([case.noisy, case.clean], axis=2), max(side, 96), rng)
            return Case(case.kind, both[:, :, 0], both[:, :, 1])
        scene, kind = _weighted(_SCENES, rng), _weighted(_NOISES, rng)
        if scene == "unresolved" and side > _LARGEST_UNRESOLVED:
            scene = "empty"
        clean = np.clip(self._scene(scene, side, rng), 0, 1)
        if scene == "microscope" and rng.random() < _PROCESSED:
            kind = _any(["blurred", "resized", "microscope", "mottled"], rng)
        if scene == "unresolved":
            kind, noisy = (
                "speckle",
                clean * rng.gamma(k := _between(8, 60, rng), 1 / k, clean.shape),
            )
        elif scene == "organ":
            kind, (noisy, clean) = "rician", _magnitudes(clean, rng)
        elif kind == "clean":
            noisy = clean = rounded(clean if scene in _TEXTURES else _with_grain(clean, rng))
        elif kind == "weak" or scene == "paint":
            noisy = simulated.white(clean, rng, level=(level := _between(0.7, 7, rng)))
            is_grain = level < _MOST_GRAIN and scene not in _TEXTURES
            kind, noisy = "weak", noisy if is_grain or rng.random() < 0.4 else rounded(noisy)
        else:
            if kind == "microscope" and clean.ndim == 3:
                clean = color.rgb2gray(clean)
            noisy = noise_cases.with_noise(kind, clean, self._residuals, rng)
        if rng.random() < _WITH_IMPULSES[kind != "clean"]:
            scene, noisy = f"{scene} with impulses", _with_impulses(noisy, rng)
        return Case(f"{kind} on {scene}", noisy, clean)

    def draw_instrument(self, seed: int) -> Case:
        """Return a sparse or flat scene of high contrast, under an instrument's kind of noise."""
        rng = np.random.default_rng([1, seed])
        side, kind = (
            _weighted(_SIDES, rng),
            _any(["microscope", "microscope", "soft", "organ"], rng),
        )
        scene = self._scene(kind, side, rng)
        if scene.ndim == 3 and rng.random() < 0.7:
            noise_kind = _any(["camera", "transplanted", "phone"], rng)
            scene = np.clip(scene, 0, 1) ** rng.uniform(1, 2.5)
            return Case(
                noise_kind, noise_cases.with_noise(noise_kind, scene, self._residuals, rng), scene
            )
        scene = color.rgb2gray(scene) if scene.ndim == 3 else scene
        scene = ndimage.gaussian_filter(scene, rng.uniform(0.3, 1.2))
        above = (scene - np.quantile(scene, rng.uniform(0, 0.8))) / (np.ptp(scene) + 1e-9)
        if rng.random() < 0.2:  # A silhouette.
            wide = ndimage.gaussian_filter(above, side / 16)
            above = ndimage.gaussian_filter(1.0 * (wide > np.median(wide)), 1) + 0.1 * above
        clean = np.maximum(above, 0) ** rng.uniform(1, 2)
        clean = _between(0.002, 0.3, rng) + clean / (clean.max() + 1e-9)
        detect = _any([_counted, _counted, _speckled], rng)
        noisy, clean = detect(clean, rng)
        white = np.quantile(noisy, rng.uniform(0.99, 1)) * _between(1, 3, rng) + 1e-9
        noisy, clean = noisy / white, clean / white
        if rng.random() < 0.6:
            noisy, clean = rounded(noisy), np.clip(clean, 0, 1)
        return Case(detect.__name__.strip("_"), noisy, clean)

    def draw_scan(self, seed: int) -> Case:
        """Return a 12-bit MRI magnitude of a head or a phantom, from a part of k-space."""
        rng = np.random.default_rng([2, seed])
        side = _any([64, 64, 96, 128, 256], rng)
        scene = self._scene("organ", side, rng)
        frequencies = np.abs(np.fft.fftfreq(side))
        window = np.outer(
            *(
                (frequencies < rng.uniform(0.3, 0.6)) * np.exp(-rng.uniform(0, 4) * frequencies**2)
                for _ in range(2)
            )
        )
        parts = np.fft.ifft2(window * np.fft.fft2(scene))
        coils, sigma = _any([1, 1, 4, 8], rng), _between(0.0007, 0.04, rng)
        # Parallel imaging amplifies the noise towards the middle.
        gain = 1 + rng.uniform(0, 1.5) * ndimage.gaussian_filter(scene, side / 8) / scene.max()

        def acquired() -> Array:
            draws = rng.standard_normal((coils, side, side, 2)) @ [1, 1j]
            signals = sigma * gain * np.fft.ifft2(window * np.fft.fft2(draws))
            signals[0] += parts
            return np.asarray(np.linalg.norm(signals, axis=0))

        levels = _between(700, 4000, rng)
        noisy, clean = acquired(), np.mean([acquired() for _ in range(16)], axis=0)
        return Case("scan", np.rint(levels * noisy) / levels, clean)

    def _scene(self, kind: str, side: int, rng: Generator) -> Array:
        if kind == "photograph":
            whole = _any(self._photographs, rng)[:900, :900]
            least = min(side / min(whole.shape[:2]), 1)
            scene = _crop(rescaled(whole, _any([1, _between(least, 1, rng)], rng)), side, rng)
            return color.rgb2gray(scene) if scene.ndim == 3 and rng.random() < 0.4 else scene
        if kind == "berkeley":
            factor = _any([1, 1, _between(min(side / 180, 1), 1, rng)], rng)
            return _crop(np.clip(rescaled(_any(self._berkeley, rng), factor), 0, 1), side, rng)
        if kind == "soft":
            scene = _crop(
                _any([a.clean for a in self._photos] + 3 * self._photographs, rng), side, rng
            )
            return np.asarray(ndimage.gaussian_filter(scene, rng.uniform(0.5, 1.2), axes=(0, 1)))
        if kind == "microscope":
            pool = [a.clean for a in self._frames] + [phantoms.cells((4, side, side), rng)[2]]
            scene = np.clip(_crop(rescaled(_any(pool, rng), _any([1, 1, 2], rng)), side, rng), 0, 1)
            return rng.uniform(0, 0.2) + rng.uniform(0.2, 0.8) * scene ** rng.uniform(1, 2)
        if kind == "organ":
            scene = rescaled(_any(self._berkeley, rng), (side + 1) / 180)[:side, :side]
            radius = np.hypot(*np.mgrid[-1 : 1 : 1j * side, -1 : 1 : 1j * side])
            inside = np.clip((rng.uniform(0.6, 1.1) - radius) * side / 4, 0, 1)
            return np.asarray(inside * (0.5 + _between(0.05, 1, rng) * (scene - 0.5)))
        return _TEXTURES[kind](rng, side)


def _lettering(rng: Generator, side: int) -> Array:
    page, size = Image.new("L", (side, side), 230), int(rng.integers(9, 22))
    letters = rng.choice(list("etaoinshrdlucmfwyp   "), (side // size + 1, side // 3))
    text, font = "\n".join(map("".join, letters)), ImageFont.load_default(size)
    ImageDraw.Draw(page).multiline_text((0, 0), text, fill=30, font=font)
    return np.asarray(ndimage.gaussian_filter(np.array(page) / 255, rng.uniform(0, 0.7)))


def _unresolved(rng: Generator, side: int) -> Array:
    """Return scatterers that are finer than a pixel, as a town or a forest is from orbit."""
    fine, coarse = (
        ndimage.gaussian_filter(rng.standard_normal((side, side)), width)
        for width in (rng.uniform(0, 0.6), side / 8)
    )
    spread = _between(0.2, 0.6, rng), rng.uniform(0, 0.25)
    return np.asarray(
        0.15 * np.exp(spread[0] * fine / fine.std() + spread[1] * coarse / coarse.std())
    )


def _empty(rng: Generator, side: int) -> Array:
    return np.tile(
        np.linspace(0, _between(0.003, 0.1, rng), side) + rng.uniform(0.1, 0.7), (side, 1)
    )


_TEXTURES = {
    "leaves": texture,
    "paint": paint,
    "lettering": _lettering,
    "unresolved": _unresolved,
    "empty": _empty,
}


def _counted(clean: Array, rng: Generator) -> tuple[Array, Array]:
    """Return photon counts with a multiplier's excess noise, a detector's blur and read noise."""
    photons, sharpness = _between(3, 3000, rng) * clean, _between(1, 30, rng)
    error = rng.gamma(sharpness * rng.poisson(photons), 1 / sharpness) - photons
    widths = _any([(0, 0), (0, 0), (0, rng.uniform(0.3, 1)), rng.uniform(0.3, 1.5)], rng)
    error = ndimage.gaussian_filter(error, widths)
    return photons + error + _between(0.03, 1, rng) * error.std() * rng.standard_normal(
        clean.shape
    ), photons


def _speckled(clean: Array, rng: Generator) -> tuple[Array, Array]:
    """Return speckle as an intensity, an amplitude or a logarithm, and its expected value."""
    looks, width = _between(1, 6, rng), _any([0, rng.uniform(0.4, 1.2)], rng)
    factor = simulated.speckle(np.ones_like(clean), rng, level=looks, width=width)
    if power := _any([1, 0.5, 0], rng):
        return (clean * factor) ** power, clean**power * np.mean(factor**power)
    shown = np.log(clean / clean.min()) + 3
    return np.maximum(shown + np.log(factor), 0), shown + np.log(factor).mean()


def _magnitudes(clean: Array, rng: Generator) -> tuple[Array, Array]:
    """Return the magnitude under filtered complex noise, as in MRI, and its expected value."""
    parts = ndimage.gaussian_filter(
        rng.standard_normal((2, *clean.shape)), rng.uniform(0, 0.6, 2), axes=(1, 2)
    )
    sigma = _between(0.002, 0.08, rng)
    parts *= sigma / parts.std()
    # The mean is √(π/2)·σ in air, and tends to the signal where that is strong.
    expected = np.sqrt(clean**2 + sigma**2 * (1 + 0.571 * np.exp(-((clean / sigma) ** 2) / 2)))
    return np.hypot(clean + parts[0], parts[1]), expected


def _with_grain(image: Array, rng: Generator) -> Array:
    """Add, to half of the images, the grain that a clean 8-bit photograph has and should keep."""
    level = rng.uniform(0.5, _MOST_GRAIN) * (image.ndim == 2 and rng.random() < 0.5)
    return simulated.blurred(image, rng, level=level, width=rng.uniform(0, 0.6))


def _with_impulses(image: Array, rng: Generator) -> Array:
    density = _any([_between(0.0005, 0.05, rng), rng.uniform(0.05, 0.45)], rng)
    add = _any([noise.salt_and_pepper, noise.random_impulse], rng)
    return np.asarray(add(np.clip(image, 0, 1), density, rng=rng)[0])


def _crop(image: Array, side: int, rng: Generator) -> Array:
    top, left = (int(rng.integers(max(n - side, 0) + 1)) for n in image.shape[:2])
    return image[top : top + side, left : left + side]


def _between(low: float, high: float, rng: Generator) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _any(choices: list[_T], rng: Generator) -> _T:
    return choices[rng.integers(len(choices))]


def _weighted(counts: dict[_T, int], rng: Generator) -> _T:
    return _any([key for key, count in counts.items() for _ in range(count)], rng)
