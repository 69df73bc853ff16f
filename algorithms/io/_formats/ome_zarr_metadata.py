"""The attributes of OME-Zarr 0.4 and 0.5: finding a store's images, and describing new ones."""

import json
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.pages.calibration import Calibration, Channel, in_microns, in_seconds
from algorithms.pages.geometry import Block, calibrated
from algorithms.pages.page import Target

HISTORY = "adaptive_tv_history"
ZARR_FORMATS = {"0.4": 2, "0.5": 3}
_TYPES = {"T": "time", "C": "channel", "Z": "space", "Y": "space", "X": "space"}


def described_in(group: Path) -> Path:
    return group / ("zarr.json" if (group / "zarr.json").exists() else ".zattrs")


def ome_of(attributes: dict[str, Any]) -> dict[str, Any]:
    """Version 0.5 keeps under one key what 0.4 has at the top."""
    ome: dict[str, Any] = attributes.get("ome", attributes)
    return ome


def images_in(store: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the path and metadata of each image, in a plate or a collection too, but no labels."""
    seen: set[Path] = set()

    def below(group: Path) -> Iterator[tuple[str, dict[str, Any]]]:
        if group.resolve() in seen or (group / ".zarray").exists():
            return
        seen.add(group.resolve())
        file = described_in(group)
        stored = json.loads(file.read_bytes()) if file.exists() else {}
        ome = ome_of(stored.get("attributes", {}) if file.name == "zarr.json" else stored)
        for name in _listed_in(ome):
            if not described_in(part := Path(os.path.normpath(group / name))).exists():
                raise ValueError(
                    f"the store is incomplete: it lacks {os.path.relpath(part, store)}"
                )
        if "multiscales" in ome and (
            "image-label" in ome or group.resolve().parent.name == "labels"
        ):
            if group == store:
                raise ValueError("it holds labels, which are not intensities")
        elif "multiscales" in ome:
            version = ome.get("version") or ome["multiscales"][0].get("version", "0.4")
            if version not in ZARR_FORMATS:
                raise ValueError(f"it is OME-Zarr {version}, and only 0.4 and 0.5 are read")
            yield group.relative_to(store).as_posix(), ome
        elif stored.get("node_type") != "array" and "labels" not in ome:
            for name in sorted(os.listdir(group), key=lambda name: (len(name), name)):
                if (group / name).is_dir():
                    yield from below(group / name)

    return below(store)


def _listed_in(ome: dict[str, Any]) -> list[str]:
    """Return the paths of a plate's wells, of a well's fields, or of a collection's images."""
    parts = [*ome.get("plate", {}).get("wells", ()), *ome.get("well", {}).get("images", ())]
    return [part["path"] for part in parts] + [f"../{name}" for name in ome.get("series", ())]


def scale_of(owner: dict[str, Any], axes: int) -> list[float]:
    steps = owner.get("coordinateTransformations") or ()
    return next((list(step["scale"]) for step in steps if "scale" in step), [1.0] * axes)


def block_in(
    ome: dict[str, Any], pyramid: dict[str, Any], shape: tuple[int, ...], first: int, group: str
) -> Block:
    axes = pyramid["axes"]
    types = [axis.get("type") for axis in axes]
    if len(axes) != len(shape) or types[-2:] != ["space"] * 2:
        raise ValueError(f"its axes do not describe an image of shape {shape}")
    letters = [{"time": "T", "channel": "C", "space": "Z"}.get(each, "Q") for each in types[:-2]]
    names = "".join(name if letters.count(name) == 1 else "Q" for name in letters)
    scales = np.prod([scale_of(own, len(axes)) for own in (pyramid, pyramid["datasets"][0])], 0)
    steps = {
        name: (in_seconds if name == "T" else in_microns)(scale, axis.get("unit"))
        for name, axis, scale in zip(f"{names}YX", axes, scales, strict=True)
        if name in "TZYX"
    }
    shown = (ome.get("omero") or {}).get("channels", [])
    channels = [Channel.of(each.get("label"), each.get("color")) for each in shown]
    well = f"{group} " * ("/" in group)  # The fields of a plate are known by their place.
    own = Calibration.of(steps, channels, f"{well}{pyramid.get('name') or ''}".strip())
    # Without units, the scales still give a voxel's proportions.
    return calibrated(shape[:-2], names, own, first, scales[-3:] if names.endswith("Z") else ())


def new_attributes(
    version: str, names: str, own: Calibration, levels: int, ranges: list[tuple[float, float]]
) -> dict[str, Any]:
    """Describe a pyramid whose every level holds the means of 2×2 pixels of the one before."""
    axes = [{"name": name.lower(), "type": _TYPES[name]} for name in names]
    for axis, name in zip(axes, names, strict=True):
        if name in own.steps:
            axis["unit"] = "second" if name == "T" else "micrometer"
    finest, datasets = np.array([own.steps.get(name, 1.0) for name in names]), []
    for level in range(levels):
        scale = finest * [2**level if name in "YX" else 1 for name in names]
        steps = {"scale": scale, "translation": (scale - finest) / 2}
        transformations = [{"type": kind, kind: value.tolist()} for kind, value in steps.items()]
        datasets.append({"path": str(level), "coordinateTransformations": transformations})
    pyramid = {"name": own.title or "image", "axes": axes, "datasets": datasets, "type": "mean"}
    ome: dict[str, Any] = {"multiscales": [pyramid]}
    if own.channels:
        ome["omero"] = {"channels": list(map(_shown, own.channels, ranges))}
    if version == "0.4":
        pyramid["version"] = version
    return versioned(ome, version)


def versioned(ome: dict[str, Any], version: str) -> dict[str, Any]:
    return ome if version == "0.4" else {"ome": {"version": version} | ome}


def _shown(channel: Channel, ends: tuple[float, float]) -> dict[str, Any]:
    low, high = ends if math.isfinite(ends[0]) else (0.0, 1.0)
    window = {"min": low, "start": low, "end": high, "max": high}
    named = {"label": channel.name} if channel.name else {}
    return named | {"color": channel.colour or "FFFFFF", "active": True, "window": window}


def with_history(attributes: dict[str, Any], target: Target) -> dict[str, Any]:
    steps = filter(None, [attributes.get(HISTORY), target.history])
    return attributes | {HISTORY: "; ".join(steps)} if target.is_denoised else attributes
