"""The file formats: how each is recognised, what it can hold, and which module handles it.

That module has ``read(file, limit)``, which returns pages, and ``encode(pages, target)``, which
returns the file's bytes. Where files may be larger than memory, `read` yields the pages one by one
and ``write(file, pages, target)`` takes the place of `encode`. A container's `read` and `write` get
a path in place of the file. Where a file says what its axes are, ``blocks(pages)`` returns them,
and where an output records how it was made, ``history(page)`` returns that text.
"""

import os
import re
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType

from algorithms.pages.geometry import Block
from algorithms.pages.page import Page
from algorithms.pages.page_cache import Pages

SIGNATURE_LENGTH = 520
_STORE_FILES = "zarr.json", ".zgroup", ".zarray"
_COMMON = frozenset({"orientation", "resolution", "ICC profile", "EXIF data", "XMP data"})
_INTEGERS = ("u1", "i1", "u2", "i2", "u4", "i4")


@dataclass(frozen=True)
class Format:
    name: str
    module: str
    endings: tuple[str, ...]
    signature: bytes  # A pattern for the start of the file.
    dtypes: tuple[str, ...]  # Empty if it holds any.
    models: tuple[str, ...] = ("gray", "rgb")
    # Of the names in `_COMMON`, and alpha, pages, animation, palette, white and no-data.
    holds: frozenset[str] = frozenset()
    package: str | None = None  # From the extra `science`.
    is_container: bool = False  # Its library opens it by its path.
    is_writable: bool = True

    @property
    def is_for_viewing(self) -> bool:
        """Whether its samples run from black to white, instead of being measurements."""
        return bool(self.dtypes) and self.package is None

    def codec(self) -> ModuleType:
        try:
            return import_module(self.module)
        except ModuleNotFoundError as error:
            if str(error.name).partition(".")[0] != self.package:
                raise
            raise ValueError(
                f"{self.name} needs {self.package}, which is in the extra `science`: "
                "pip install 'adaptive-tv[science]'"
            ) from None


_ANY_MODEL = ("gray", "inverted", "rgb", "cmyk", "lab", "other")
# DICOM is first, because its preamble may look like another format.
FORMATS = (
    Format(
        "DICOM", "algorithms.io._formats.dicom", (".dcm", ".dicom", ".ima"), rb".{128}DICM",
        ("u1", "u2", "i2"), ("gray", "inverted", "rgb"), frozenset({"pages"}), "pydicom",
    ),
    Format(
        "PNG", "algorithms.io._formats.png", (".png", ".apng"), rb"\x89PNG", ("b1", "u1", "u2"),
        holds=_COMMON | {"alpha", "animation", "palette"},
    ),
    Format(
        "TIFF", "algorithms.io._formats.tiff", (".tif", ".tiff", ".btf"), rb"II[*+]\0|MM\0[*+]", (),
        _ANY_MODEL, _COMMON - {"EXIF data"} | {"alpha", "pages", "palette", "white", "no-data"},
    ),
    Format(
        "JPEG", "algorithms.io._formats.jpeg", (".jpg", ".jpeg", ".jfif"), rb"\xff\xd8\xff",
        ("u1",), ("gray", "rgb", "cmyk"), _COMMON,
    ),
    Format(
        "Netpbm", "algorithms.io._formats.netpbm", (".pgm", ".ppm", ".pnm", ".pbm"),
        rb"P[1-6f][\s#]", ("b1", "u1", "u2"), holds=frozenset({"pages", "white"}),
    ),
    Format(
        "BMP", "algorithms.io._formats.bmp", (".bmp",), rb"BM", ("b1", "u1"),
        holds=frozenset({"resolution", "palette"}),
    ),
    Format(
        "GIF", "algorithms.io._formats.gif", (".gif",), rb"GIF8[79]a", ("u1",),
        holds=frozenset({"alpha", "pages", "animation", "palette"}),
    ),
    Format(
        "WebP", "algorithms.io._formats.webp", (".webp",), rb"RIFF....WEBP", ("u1",),
        holds=_COMMON - {"resolution"} | {"alpha"},
    ),
    Format(
        "FITS", "algorithms.io._formats.fits", (".fits", ".fit", ".fts", ".fits.gz", ".fits.fz"),
        rb"SIMPLE  =", (*_INTEGERS, "u8", "i8", "f4", "f8"), ("gray",), frozenset({"pages"}),
        "astropy",
    ),
    Format(
        "NPY", "algorithms.io._formats.npy", (".npy",), rb"\x93NUMPY", (), ("gray", "rgb", "other"),
        frozenset({"pages"}),
    ),
    Format(
        "NIfTI", "algorithms.io._formats.nifti", (".nii", ".nii.gz"), rb".{344}n\+1\0|....n\+2\0",
        (*_INTEGERS, "u8", "i8", "f4", "f8"), holds=frozenset({"pages"}), package="nibabel",
    ),
    Format(
        "MRC", "algorithms.io._formats.mrc",
        (".mrc", ".mrcs", ".mrc.gz", ".map", ".map.gz", ".rec", ".st"),
        rb".{208}MAP[ \0]", ("i1", "i2", "u2", "f2", "f4"), ("gray",), frozenset({"pages"}),
        "mrcfile",
    ),
    Format(
        "HDF5", "algorithms.io._formats.hdf5", (".h5", ".hdf5", ".hdf", ".nxs"),
        rb"(.{512})?\x89HDF\r\n", (), ("gray", "rgb", "other"), frozenset({"pages"}),
        is_container=True,
    ),
    Format(  # It is a folder, which `is_store` recognises.
        "OME-Zarr", "algorithms.io._formats.ome_zarr", (".zarr",), rb"(?!)", (),
        ("gray", "rgb", "other"),
        holds=frozenset({"pages"}), package="zarr", is_container=True,
    ),
)  # fmt: skip
_VENDORS = tuple(
    Format(
        name, module, (f".{name.lower()}",), signature, (), package=package, is_container=True,
        is_writable=False,
    )
    for name, module, signature, package in (
        ("CZI", "algorithms.io._formats.zeiss_czi", rb"ZISRAWFILE", "pylibCZIrw"),
        ("ND2", "algorithms.io._formats.nikon_nd2", rb"\xda\xce\xbe\x0a", "nd2"),
        ("LIF", "algorithms.io._formats.leica_lif", rb"\x70\0\0\0....\x2a", "liffile"),
    )
)  # fmt: skip
BY_NAME = {format.name: format for format in (*FORMATS, *_VENDORS)}


def is_store(path: Path) -> bool:
    """Whether it is a folder that Zarr has made, which is one image and no folder of images."""
    return any(os.path.isfile(path / name) for name in _STORE_FILES)


def version_of(store: Path) -> str:
    return "0.5" if (store / "zarr.json").exists() else "0.4"


def is_folder(path: Path) -> bool:
    return path.is_dir() and not is_store(path)


def blocks_in(pages: Pages) -> list[Block] | None:
    """Return the arrays that the pages' file describes, or None if it says nothing of its axes."""
    format = BY_NAME.get(pages[0].native.format)
    return getattr(format.codec(), "blocks", lambda _: None)(pages) if format else None


def record_in(first: Page) -> str | None:
    """Return what a file says of how it was made, or None if its format has no place for that."""
    read = getattr(BY_NAME[first.native.format].codec(), "history", None)
    text: str | bytes | None = read and read(first)
    return text.decode("latin-1") if isinstance(text, bytes) else text


def follows_ome(format: str) -> bool:
    """Whether a format's axes and voxel size are those of the OME data model."""
    return format in ("OME-Zarr", *(each.name for each in _VENDORS))


def format_by_name(path: Path) -> Format | None:
    return next((f for f in BY_NAME.values() if path.name.lower().endswith(f.endings)), None)


def format_by_content(start: bytes) -> Format | None:
    return next((f for f in BY_NAME.values() if re.match(f.signature, start, re.DOTALL)), None)


def format_to_write(path: Path, source: Page) -> Format:
    """Return the format that a name asks for. DICOM files often end in a number, or nothing."""
    if (format := format_by_name(path)) and not format.is_writable:
        raise ValueError(f"cannot write {path}: {format.name} is only read; use .ome.tif or .zarr")
    if format:
        return format
    own = BY_NAME.get(source.native.format)
    if own and own.name == "HDF5" and path.suffix == source.ending:  # Such as .ims and .mat.
        return own
    names_a_format = path.suffix != source.ending and re.fullmatch(r"\.[A-Za-z]+\d?", path.suffix)
    if source.native.format == "DICOM" and not names_a_format:
        return BY_NAME["DICOM"]
    endings = ", ".join(format.endings[0] for format in FORMATS)
    raise ValueError(f"cannot write {path}: its name must end in {endings}")


def without_ending(name: str) -> str:
    format = format_by_name(Path(name))
    endings = (
        [ending for ending in format.endings if name.lower().endswith(ending)] if format else []
    )
    return name[: -len(endings[0])] if endings else name
