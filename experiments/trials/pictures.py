"""The images that trials keep: restored ones as TIFF for the user, and stages for the figures."""

import io
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from urllib.parse import quote

import numpy as np

from algorithms._core.atomic import store
from algorithms._core.types import Array
from experiments.data.geometry import FLAT, Geometry
from experiments.data.storage import save_arrays, slug

_LONGEST_NAME = 200  # File systems allow 255 bytes.


def restored_path(folder: str, method: str, setting: str, trial: int, image: str) -> str:
    """Return ``<method>/<setting>/<image>.tif``, with a later trial's number after the setting."""
    setting += f" trial={trial + 1}" * (trial > 0)
    parts = method, setting, *PurePosixPath(f"{image}.tif").parts
    return str(PurePosixPath(folder, *map(_as_file_name, parts)))


def _as_file_name(text: str) -> str:
    name = "".join(sign if sign.isalnum() else quote(sign, "=+ ") for sign in text)
    name = f"%2E{name[1:]}" if name.startswith(".") else name
    return name if len(name.encode()) <= _LONGEST_NAME else slug(text) + ".tif" * (".tif" in text)


def save_restored(path: str, image: Array, geometry: Geometry = FLAT) -> None:
    store(Path(path), as_tiff(image, geometry))


def as_tiff(image: Array, geometry: Geometry = FLAT) -> bytes:
    """Return an uncompressed float32 file with a page for each frame and slice."""
    import tifffile

    layout = geometry.layout(image.shape)
    tifffile.imwrite(
        file := io.BytesIO(),
        np.float32(image),
        photometric="rgb" if layout.length("C") == 3 else "minisblack",
        planarconfig="contig" if layout.length("C") > 1 else None,
        # Tifffile calls the channels of one page S.
        metadata={"axes": layout.names.replace("C", "S")} if geometry.axes else None,
    )
    return file.getvalue()


def load_restored(path: str) -> Array:
    import tifffile

    return np.asarray(tifffile.imread(path), np.float64)


def save_stages(path: str, pictures: Mapping[str, Array]) -> None:
    save_arrays(path, ((name, image.astype(np.float16)) for name, image in pictures.items()))


def load_stage(path: str, name: str) -> Array:
    with np.load(path) as stored:
        return np.asarray(stored[name], np.float64)
