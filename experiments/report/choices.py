"""The job that picks a swept method's options for each noise setting, on validation images."""

import hashlib
import json
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms._core.types import Array
from experiments.config.errors import UserError
from experiments.config.settings import as_text
from experiments.data.geometry import Geometry
from experiments.data.storage import write_text
from experiments.report.cases import by_case, deciding_metric, merits
from experiments.report.names import readable, symbol, titles
from experiments.report.results import Results, ResultsSpec
from experiments.report.tuning import best_on_all
from experiments.trials.runner import variants

_THUMBNAIL_SIDE = 32
# Thumbnails correlate more than this if one image is the other in gray, resized or recompressed.
_ALIKE = 0.99


@dataclass(frozen=True, kw_only=True)
class ChoiceSpec(ResultsSpec):
    study: str
    test_images: dict[str, str]  # The file that holds each.
    output: str


def run(spec: ChoiceSpec) -> None:
    results = Results(spec)
    [(label, method)] = results.methods().items()
    tested = Results(ResultsSpec(images=spec.test_images, studies={}))
    doubts = list(_look_alikes(spec, results, tested))
    chosen = winners(results, label)
    doubts += warnings_of_ends(method.title, method.sweep, chosen)
    for doubt in doubts:
        print(f"Warning: {doubt}", file=sys.stderr)
    write_text(spec.output, json.dumps({"options": chosen, "doubts": doubts}, default=str))


def winners(results: Results, label: str) -> dict[str, dict[str, Any]]:
    """Return the swept options that are best on average over the images, for each setting."""
    cases = by_case(results)
    table = merits(cases[cases["method"] == label], deciding_metric(results))
    best = dict(zip(table.index.get_level_values("setting"), best_on_all(table), strict=True))
    options = {as_text(each): each for each in variants(results.methods()[label].sweep)}
    return {k: options[table.columns[best[k]]] for k in results.settings() if k in best}


def end_of(values: list[Any], value: Any) -> str | None:
    """Say whether a number is the least or the greatest of the several that were tried."""
    numbers = [each for each in values if type(each) in (int, float)]
    if len(numbers) < 2 or value not in numbers:
        return None
    return {min(numbers): "least", max(numbers): "greatest"}.get(value)


def warnings_of_ends(
    title: str, sweep: Mapping[str, list[Any]], chosen: Mapping[str, Mapping[str, Any]]
) -> Iterator[str]:
    for option, values in sweep.items():
        for end in ("least", "greatest"):
            at_end = {k: v[option] for k, v in chosen.items() if end_of(values, v[option]) == end}
            if at_end:
                yield (
                    f"{title}: the best value of {symbol(option)} is at the end of its range "
                    f"({next(iter(at_end.values())):g}, the {end} tried) for "
                    f"{'; '.join(map(readable, at_end))}. A wider sweep may do better."
                )


def _look_alikes(spec: ChoiceSpec, validation: Results, tested: Results) -> Iterator[str]:
    """Refuse an image that is in both sets, and name those that may be.

    Stand-ins and the crops of a quick run can be equal by chance, and their numbers do not count.
    """
    sides = []
    for results, images in ((validation, spec.images), (tested, spec.test_images)):
        names = sorted(images.keys() - set(results.replaced()))
        sides.append(
            {name: _signature(results.clean(name), results.geometry(name)) for name in names}
        )
    ours, theirs = sides
    if not (ours and theirs):
        return
    digests = {digest: name for name, (digest, _) in theirs.items()}
    thumbnails = np.array([thumbnail for _, thumbnail in theirs.values()])
    pairs = []
    for name, (digest, thumbnail) in ours.items():
        if digest in digests:
            raise UserError(
                f"config key studies.{spec.study}.tune.images: {name} has the same pixels as the "
                f"test image {digests[digest]}; an image cannot be in both sets"
            )
        if (likeness := thumbnails @ thumbnail).max() > _ALIKE:
            pairs.append(f"{name} and {list(theirs)[likeness.argmax()]}")
    if pairs:
        yield (
            f"These validation and test images look alike: {titles(pairs, 6)}. If they show one "
            "scene, the tuning has seen the test set."
        )


def _signature(image: Array, geometry: Geometry) -> tuple[bytes, Array]:
    """Return a checksum of the pixels at 16 bits, and a thumbnail of mean 0 and norm 1."""
    from PIL import Image

    levels = np.rint(65535 * image).astype(np.int64)
    digest = hashlib.sha256(repr(image.shape).encode() + levels.tobytes()).digest()
    gray = Image.fromarray(np.float32(np.atleast_3d(geometry.shown(image)).mean(axis=2)))
    small = np.asarray(gray.resize((_THUMBNAIL_SIDE,) * 2, Image.Resampling.BOX)).ravel()
    small = small - small.mean()
    return digest, small / (np.linalg.norm(small) or 1)
