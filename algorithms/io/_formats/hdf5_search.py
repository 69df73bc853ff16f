"""Which data set of an HDF5 file is the image. No link to another file is ever followed."""

import math
import posixpath
from typing import Any

import h5py
import numpy as np

from algorithms._core.types import Array
from algorithms.io._formats.hdf5_view import View, text_of
from algorithms.pages.intensities import holds_flags
from algorithms.pages.page import warn

# Narrower arrays are tables and matrices, unless their axes are named. Set by hand.
_LEAST_SIDE = 8
_SAMPLED_SIDE, _NAMES_SHOWN, _MOST_HOPS = 512, 8, 16
_LARGEST_SAMPLED_CHUNK = 1 << 24


def image_in(file: h5py.File, name: str | None) -> h5py.Dataset:
    """Return the data set of this name, or else the only one that can be the image."""
    links = links_in(file)
    arrays = {
        file[path].id: file[path]
        for path, link in reversed(links.items())
        if isinstance(link, h5py.HardLink) and _is_array(file[path])
    }
    found = sorted(arrays.values(), key=lambda each: each.name)
    if name := name or _nexus_signal(file):
        image = _reached(file, name)
        if not _is_array(image):
            raise ValueError(f"it has no image {name}" + f", but {_listed(found)}" * bool(found))
    else:
        image = _only_image(found, links)
    if elsewhere := _files_of(image):
        raise ValueError(f"the samples of {image.name} lie in {_listed(elsewhere)}, not in it")
    return image


def links_in(file: h5py.File) -> dict[str, Any]:
    links: dict[str, Any] = {}
    file.visititems_links(lambda path, link: links.update({f"/{path}": link}))
    return links


def other_files(file: h5py.File) -> list[str]:
    """Return the names of the files that its links and data sets refer to."""
    names: list[str] = []
    for path, link in links_in(file).items():
        if isinstance(link, h5py.ExternalLink):
            names.append(link.filename)
        elif isinstance(link, h5py.HardLink) and isinstance(file[path], h5py.Dataset):
            names += _files_of(file[path])
    return sorted(set(names) - {"."})


def _only_image(found: list[h5py.Dataset], links: dict[str, Any]) -> h5py.Dataset:
    left = [each for each in found if text_of(each.attrs.get("CLASS")) == "IMAGE"]
    left = left or [each for each in found if not _is_table(View(each))]
    if not left:
        linked = {k.filename for k in links.values() if isinstance(k, h5py.ExternalLink)}
        others = [f"links to {_listed(linked)}"] * bool(linked)
        others += [f"tables, of which --dataset may name one: {_listed(found)}"] * bool(found)
        raise ValueError("it holds no image" + f", only {' and '.join(others)}" * bool(others))
    measured = [each for each in left if _files_of(each) or not _holds_flags(each)]
    if len(left := measured or left) > 1:
        raise ValueError(f"it has several images, so name one with --dataset: {_listed(left)}")
    if not measured and len(np.unique(_middle_of(left[0]))) > 2:  # A mask may be read as one.
        warn(f"{left[0].name} looks like flags or labels, but is taken as the file's only image")
    elif others := [each for each in found if each is not left[0]]:
        warn(f"its image is taken to be {left[0].name}, not {_listed(others)}; see --dataset")
    return left[0]


def _is_table(view: View) -> bool:
    return not view.is_named and min(view.shape[-view.page_axes :][:2]) < _LEAST_SIDE


def _is_array(item: Any) -> bool:
    if not isinstance(item, h5py.Dataset) or item.shape is None or item.ndim < 2:
        return False
    return item.dtype.kind in "buifc" and all(item.shape)


def _holds_flags(array: h5py.Dataset) -> bool:
    return bool(h5py.check_enum_dtype(array.dtype)) or holds_flags(_middle_of(array))


def _middle_of(array: h5py.Dataset) -> Array:
    view = View(array)
    if math.prod(view.chunks) > _LARGEST_SAMPLED_CHUNK:  # The size limit is checked only later.
        return np.empty(0)
    sides = [1] * (array.ndim - view.page_axes) + [_SAMPLED_SIDE] * 2 + [1] * (view.page_axes - 2)
    starts = (max(n - side, 0) // 2 for n, side in zip(view.shape, sides, strict=True))
    middle = view[tuple(slice(k, k + side) for k, side in zip(starts, sides, strict=True))]
    return middle[..., 0] if view.page_axes == 3 else middle


def _nexus_signal(file: h5py.File) -> str | None:
    """NeXus names a `default` in each group, down to one that names its `signal`."""
    path = "/"
    for _ in range(_MOST_HOPS):
        if not isinstance(group := _reached(file, path), h5py.Group):
            break
        if signal := text_of(group.attrs.get("signal")):
            path = posixpath.join(path, signal)
            return path if _is_array(_reached(file, path)) else None
        if not (default := text_of(group.attrs.get("default"))):
            break
        path = posixpath.join(path, default)
    return None


def _reached(file: h5py.File, path: str) -> Any:
    """Follow a path link by link, so that none leads out of the file unseen."""
    item, steps, hops = file, path.split("/"), 0
    while steps and hops < _MOST_HOPS:
        if (step := steps.pop(0)) in ("", "."):
            continue
        link = item.get(step, getlink=True) if isinstance(item, h5py.Group) else None
        if link is None:
            return None
        if isinstance(link, h5py.ExternalLink):
            raise ValueError(f"its {path} is a link to {link.filename}; denoise that file")
        if isinstance(link, h5py.SoftLink):
            item = file if link.path.startswith("/") else item
            steps, hops = link.path.split("/") + steps, hops + 1
        else:
            item = item[step]
    return None if steps else item


def _files_of(array: h5py.Dataset) -> list[str]:
    if array.is_virtual:
        return sorted({source.file_name for source in array.virtual_sources()})
    return [name for name, *_ in array.external or ()]


def _listed(items: Any) -> str:
    names = sorted(
        item if isinstance(item, str) else f"{item.name} ({'×'.join(map(str, item.shape))})"
        for item in items
    )
    names = ["other data sets" if name == "." else name for name in names]
    more = f" and {len(names) - _NAMES_SHOWN} more" * (len(names) > _NAMES_SHOWN)
    return ", ".join(names[:_NAMES_SHOWN]) + more
