"""The catalogue of test images and of standard sets."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml


@dataclass(frozen=True, kw_only=True)
class Download:
    file: str = ""
    url: str = ""
    sha256: str = ""


@dataclass(frozen=True, kw_only=True)
class Entry(Download):
    """One image of catalogue.yaml or sets.yaml, which explain the fields."""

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

    @property
    def downloads(self) -> list[Download]:
        return [each for each in (self, self.noisy) if each and each.file]


@cache
def catalogue() -> dict[str, Entry]:
    listed = _read("catalogue.yaml")
    return {name: Entry(**listed.get(own.get("base"), {}) | own) for name, own in listed.items()}


@cache
def standard_sets() -> dict[str, dict[str, Entry]]:
    """Return each set's images, which are named ``<set>/<image>`` or as in the catalogue."""
    return {name: _members(name, listed) for name, listed in _read("sets.yaml").items()}


def _members(set_name: str, listed: dict[str, Any]) -> dict[str, Entry]:
    if "members" in listed:
        return {name: catalogue()[name] for name in listed["members"]}

    def located(file: str, sha256: str, path: str | None = None) -> dict[str, Any]:
        url = f"{listed['url']}/{path or file}"
        return {"file": f"{listed['folder']}/{file}", "url": url, "sha256": sha256}

    return {
        f"{set_name}/{name}": Entry(
            **located(*image["clean"]),
            title=f"{set_name}/{name}",
            shape=image.get("shape") or listed["shape"],
            credit=listed["credit"],
            stand_in=image.get("stand_in"),
            noisy=Download(**located(*image["noisy"])) if "noisy" in image else None,
        )
        for name, image in listed["images"].items()
    }


def _read(name: str) -> Any:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.load(Path(__file__).with_name(name).read_text("utf-8"), loader)
