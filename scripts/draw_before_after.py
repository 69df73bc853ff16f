"""Draw docs/before_after.jpg, the README's picture of real noise before and after `denoise`.

The image is scikit-image's `hubble_deep_field`, which is by NASA and in the public domain.
"""

from pathlib import Path

import numpy as np
from matplotlib import font_manager
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from skimage import data

import algorithms

TARGET = Path(__file__).resolve().parents[1] / "docs" / "before_after.jpg"
DETAIL = np.s_[335:475, 405:625]
ZOOM = 3
# The noise lies in the dark sky, so both halves are shown through the same brightening curve.
BRIGHTEN = 4
GAP, HEADER = 12, 44


def shown(image: NDArray[np.uint8]) -> Image.Image:
    stretched = np.tanh(BRIGHTEN * (image[DETAIL] / 255))
    return Image.fromarray(
        np.rint(255 * stretched).astype(np.uint8).repeat(ZOOM, 0).repeat(ZOOM, 1)
    )


def main() -> None:
    noisy = data.hubble_deep_field()
    halves = {
        "Before: the image's own noise, brightened": shown(noisy),
        "After tv-denoise, brightened equally": shown(algorithms.denoise(noisy)),
    }
    width, height = next(iter(halves.values())).size
    picture = Image.new("RGB", (2 * width + GAP, HEADER + height), "white")
    font = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), 24)
    for place, (title, half) in enumerate(halves.items()):
        left = place * (width + GAP)
        picture.paste(half, (left, HEADER))
        ImageDraw.Draw(picture).text((left + width / 2, HEADER / 2), title, "black", font, "mm")
    picture.save(TARGET, quality=80, subsampling=0, optimize=True)


if __name__ == "__main__":
    main()
