"""Every format but TIFF, through Pillow; `_png` and `_netpbm` do the depths that it cuts."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from PIL import ExifTags, Image, ImageSequence, UnidentifiedImageError

from algorithms.io import _netpbm, _png
from algorithms.io._formats import FORMATS, Format
from algorithms.io._page import Page, check_size

_MODELS = {"1": "gray", "L": "gray", "LA": "gray", "RGB": "rgb", "RGBA": "rgb", "CMYK": "cmyk"}
_EXIF_MARK = b"Exif\0\0"  # WebP leaves it out, and JPEG needs it.
_QUALITY: dict[str, dict[str, Any]] = {
    "JPEG": {"quality": 95, "subsampling": 0},
    "WEBP": {"lossless": True, "exact": True},
}


def read_with_pillow(path: Path, max_pixels: float) -> list[Page]:
    Image.MAX_IMAGE_PIXELS = None  # Ours is the one limit.
    try:
        opened = Image.open(path, formats=[f.name for f in FORMATS if f.name != "TIFF"])
    except UnidentifiedImageError:
        names = ", ".join(format.name for format in FORMATS)
        raise ValueError(f"it is not an image, or its header is damaged (known: {names})") from None
    with opened as image:
        check_size(image.width * image.height, max_pixels)
        if image.format == "MPO":  # A camera's JPEG with previews appended.
            return [_read_frame(image, path)]
        check_size(image.width * image.height * getattr(image, "n_frames", 1), max_pixels)
        return [_read_frame(frame, path) for frame in ImageSequence.Iterator(image)]


def _read_frame(image: Image.Image, path: Path) -> Page:
    if image.format == "PPM" and (deep := _netpbm.read_deep(path)):
        return deep
    image.load()
    info = image.info
    native: dict[str, Any] = {
        "GIF": {key: info[key] for key in ("duration", "loop") if key in info}
    }
    native["JPEG"] = {key: info[key] for key in ("xmp", "comment") if key in info}
    samples = None
    if image.format == "PNG":
        samples, native["PNG"] = _png.read_deep(path)
    if samples is not None:
        model = "gray" if np.atleast_3d(samples).shape[2] < 3 else "rgb"
    elif image.mode == "F":
        samples, model = np.asarray(image), "gray"
    else:
        plain = _without_palette(image)
        samples, model = np.asarray(plain), _MODELS[plain.mode]
        samples = samples.view(np.uint8) > 0 if plain.mode == "1" else samples

    channels = {"gray": 1, "rgb": 3, "cmyk": 4}[model]
    pixels, alpha = np.split(np.atleast_3d(samples), [channels], axis=2)
    dpi = tuple(map(float, info.get("dpi", ())))
    return Page(
        pixels[..., 0] if channels == 1 else pixels,
        model,
        alpha if alpha.size else None,
        lossy=image.format in ("JPEG", "MPO")
        or (image.format == "WEBP" and b"VP8 " in path.read_bytes()),
        orientation=image.getexif().get(ExifTags.Base.Orientation, 1),
        dpi=(dpi[0], dpi[1]) if dpi and min(dpi) > 0 else None,
        icc=info.get("icc_profile"),
        exif=_EXIF_MARK + info["exif"].removeprefix(_EXIF_MARK) if info.get("exif") else None,
        native=native,
    )


def _without_palette(image: Image.Image) -> Image.Image:
    """Expand a palette and a transparent colour; a palette of grays gives a gray image."""
    if image.mode in _MODELS and "transparency" not in image.info:
        return image
    expanded = image.convert("RGBA" if image.has_transparency_data else "RGB")
    colours = np.asarray(expanded)[..., :3]
    if (
        image.mode != "RGB"
        and not image.info.get("icc_profile")
        and (colours == colours[..., :1]).all()
    ):
        return expanded.convert("LA" if image.has_transparency_data else "L")
    return expanded


def write_with_pillow(path: Path, pages: list[Page], format: Format) -> None:
    page = pages[0]
    if format.name == "PPM" and (page.pixels.itemsize == 2 or page.data_range):
        return _netpbm.write_deep(path, page)
    exif: Any = page.exif
    if not exif and page.orientation != 1:
        exif = Image.Exif()
        exif[ExifTags.Base.Orientation] = page.orientation
    metadata = {"dpi": page.dpi, "icc_profile": page.icc, "exif": exif}
    options: dict[str, Any] = {key: value for key, value in metadata.items() if value}
    if format.name == "PNG":
        return _png.write(path, page, options)

    first, *rest = (
        Image.fromarray(p.with_alpha(), "CMYK" if p.model == "cmyk" else None) for p in pages
    )
    if format.name == "GIF":
        first, *rest = map(_with_palette, (first, *rest))
        durations = [p.native.get("GIF", {}).get("duration", 0) for p in pages]
        options = page.native.get("GIF", {}) | {"duration": durations if rest else durations[0]}
        options |= {"save_all": True, "append_images": rest, "disposal": 2}
    options |= page.native.get("JPEG", {}) if format.name == "JPEG" else {}
    options |= _QUALITY.get(format.name, {})
    first.save(path, format.name, **options)


def _with_palette(image: Image.Image) -> Image.Image:
    """Keep the colours exactly if there are few enough; Pillow's own RGBA quantiser does not."""
    if image.mode == "L":
        return image
    alpha = np.asarray(image.convert("RGBA"))[..., 3]
    hidden, colours = alpha < 128, image.convert("RGB")
    room = 255 if hidden.any() else 256
    if colours.getcolors(room) is None or ((alpha > 0) & (alpha < 255)).any():
        warnings.warn(
            "GIF loses depth: it has 256 colours and no partial alpha; PNG keeps them", stacklevel=1
        )
    indexed = colours.quantize(room, dither=Image.Dither.NONE)
    if hidden.any():
        indexed.putpalette(((indexed.getpalette() or []) + [0] * 768)[:768])
        indexed.paste(room, mask=Image.fromarray(hidden))
        indexed.info["transparency"] = room
    return indexed
