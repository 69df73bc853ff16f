"""The catalogue of test images and of standard sets."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote

import yaml

from experiments.data.geometry import Geometry

_SIDE, _SMALL_SIDE = 256, 48
# With fewer, the reference's own noise is too uncertain to be taken off in a small crop.
_FRAMES_FOR_SMALL = 5


@dataclass(frozen=True, kw_only=True)
class Download:
    file: str = ""
    url: str = ""
    sha256: str = ""


@dataclass(frozen=True, kw_only=True)
class Recording:
    """The frames of a still scene. instruments.yaml explains the fields."""

    files: list[Download]
    frames: list[int]
    exact: bool = False
    layout: dict[str, Any] | None = None

    @property
    def pages(self) -> range:
        return range(*self.frames)


@dataclass(frozen=True, kw_only=True)
class Entry(Download):
    """One image of catalogue.yaml, sets.yaml or instruments.yaml, which explain the fields."""

    title: str
    shape: list[int]
    credit: str
    stand_in: str | None = None
    bundled: str | None = None
    noisy: Download | None = None
    preparation: str | None = None
    confirmed: bool = True
    base: str | None = None
    crop: list[int] | None = None
    recording: Recording | None = None
    axes: str = ""
    white: float | None = None
    scene: str | None = None
    kernel: Download | None = None
    alternate: list[int] | None = None

    @property
    def is_pair(self) -> bool:
        return bool(self.noisy or self.recording or self.alternate)

    @property
    def geometry(self) -> Geometry:
        return Geometry(self.axes)

    @property
    def downloads(self) -> list[Download]:
        if self.recording:
            return self.recording.files
        return [each for each in (self, self.noisy, self.kernel) if each and each.file]


@cache
def catalogue() -> dict[str, Entry]:
    listed = _read("catalogue.yaml")
    for own in listed.values():
        own.update({key: Download(**own[key]) for key in ("noisy", "kernel") if key in own})
    return {name: Entry(**listed.get(own.get("base"), {}) | own) for name, own in listed.items()}


@cache
def standard_sets() -> dict[str, dict[str, Entry]]:
    """Return each set's images, which are named ``<set>/<image>`` or as in the catalogue."""
    sets = {name: _members(name, listed) for name, listed in _read("sets.yaml").items()}
    for name, listed in _read("instruments.yaml").items():
        sets.setdefault(listed["set"], {}).update(crops_of(name, listed))
    return sets


def _members(set_name: str, listed: dict[str, Any]) -> dict[str, Entry]:
    if "members" in listed:
        return {name: catalogue()[name] for name in listed["members"]}

    def located(file: str, sha256: str, path: str | None = None) -> dict[str, Any]:
        url = f"{listed['url']}/{path or file}"
        return {"file": f"{listed['folder']}/{file}", "url": url, "sha256": sha256}

    stand_ins = itertools.cycle(listed.get("stand_ins", ()))
    return {
        f"{set_name}/{name}": Entry(
            **located(*image["clean"]),
            title=f"{set_name}/{name}",
            shape=image.get("shape") or listed["shape"],
            credit=listed["credit"],
            stand_in=image.get("stand_in") or next(stand_ins, None),
            noisy=Download(**located(*image["noisy"])) if "noisy" in image else None,
        )
        for name, image in listed["images"].items()
    }


def crops_of(instrument: str, listed: dict[str, Any]) -> Iterator[tuple[str, Entry]]:
    """Yield an instrument's images. The size and the number of the frames place the crops."""
    for number, (name, scene) in enumerate(listed["scenes"].items()):
        files = [
            Download(
                file=f"unseen/{instrument}/{PurePosixPath(path).name}",
                url=f"{listed['url']}/{quote(path)}",
                sha256=sha256,
            )
            for path, sha256 in scene["files"].items()
        ]
        fields = scene | {"files": files}
        shape, moved = fields.pop("shape"), fields.pop("moved", ())
        recording = Recording(**fields)
        crops = {"centre": _square(shape, 1 / 2, _SIDE)}
        if min(shape[:2]) >= 2 * _SIDE:
            crops["upper_left"] = _square(shape, 1 / 4, _SIDE)
        is_precise = recording.exact or len(recording.pages) >= _FRAMES_FOR_SMALL
        if number == 0 and min(shape[:2]) >= _SIDE and is_precise:
            crops["small"] = _square(shape, 3 / 4, _SMALL_SIDE)
        shared = Entry(title="", shape=shape, credit=listed["credit"], recording=recording)
        for place, crop in crops.items():
            if place not in moved:
                title = f"{listed['set']}/{instrument}_{name}_{place}".removesuffix("_centre")
                yield title, replace(shared, title=title, crop=crop)


def _square(shape: list[int], along_diagonal: float, side: int) -> list[int]:
    return [*(max(int(n * along_diagonal) - side // 2, 0) for n in shape[:2]), side]


def _read(name: str) -> Any:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.load(Path(__file__).with_name(name).read_text("utf-8"), loader)
