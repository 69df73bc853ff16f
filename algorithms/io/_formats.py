"""The file formats and what each can hold."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Format:
    name: str  # As Pillow calls it.
    extensions: tuple[str, ...]
    bits: int  # The deepest unsigned samples; TIFF holds any dtype.
    one_bit: bool = False
    alpha: bool = False
    cmyk: bool = False
    pages: bool = False
    metadata: bool = False  # Orientation and ICC profile.


FORMATS = (
    Format("PNG", (".png",), 16, one_bit=True, alpha=True, metadata=True),
    Format("TIFF", (".tif", ".tiff"), 64, True, alpha=True, cmyk=True, pages=True, metadata=True),
    Format("JPEG", (".jpg", ".jpeg", ".jfif"), 8, cmyk=True, metadata=True),
    Format("PPM", (".pgm", ".ppm", ".pnm", ".pbm"), 16, one_bit=True),
    Format("BMP", (".bmp",), 8, one_bit=True),
    Format("GIF", (".gif",), 8, alpha=True, pages=True),
    Format("WEBP", (".webp",), 8, alpha=True, metadata=True),
)
_BY_EXTENSION = {extension: format for format in FORMATS for extension in format.extensions}


def format_of(path: Path) -> Format:
    if path.suffix.lower() not in _BY_EXTENSION:
        raise ValueError(f"cannot write {path}: its name must end in {', '.join(_BY_EXTENSION)}")
    return _BY_EXTENSION[path.suffix.lower()]


def image_files(folder: Path) -> list[Path]:
    """Return the images in a folder and below it, without hidden ones."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() in _BY_EXTENSION and not path.is_dir()
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
    )
