"""The volumes among DICOM frames, whether of one file or of a series of files."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from algorithms.pages.calibration import Calibration, in_microns
from algorithms.pages.geometry import Block, as_spacing

_SAME_PLACE = 3  # Decimals of a millimetre.


def attribute(dataset: Any, frame: int, group: str, name: str) -> Any:
    """Return a frame's value from its functional group, the shared one, or the dataset itself."""
    return item_of(dataset, frame, group).get(name)


def item_of(dataset: Any, frame: int, group: str) -> Any:
    groups = [
        *dataset.get("PerFrameFunctionalGroupsSequence", [])[frame : frame + 1],
        *dataset.get("SharedFunctionalGroupsSequence", []),
    ]
    return next((item for each in groups for item in each.get(group, [])), dataset)


def blocks_of_frames(frames: Sequence[tuple[Any, int]]) -> list[Block]:
    """Order each series' frames in space. A place that comes again starts the next time point."""
    places: dict[Any, dict[float, list[int]]] = defaultdict(lambda: defaultdict(list))
    taken = sorted(range(len(frames)), key=lambda n: int(frames[n][0].get("InstanceNumber") or 0))
    located = set()
    for rank, number in enumerate(taken):
        dataset, frame = frames[number]
        axes = attribute(dataset, frame, "PlaneOrientationSequence", "ImageOrientationPatient")
        corner = attribute(dataset, frame, "PlanePositionSequence", "ImagePositionPatient")
        series = dataset.get("SeriesInstanceUID"), *np.round(np.array(axes or [], float), 2)
        # One position for many frames is that of the first alone.
        is_own = "PerFrameFunctionalGroupsSequence" in dataset or not _is_multi_frame(dataset)
        if np.size(axes) == 6 and np.size(corner) == 3 and is_own:
            normal = np.cross(*np.array(axes, float).reshape(2, 3))
            place = round(float(normal @ np.array(corner, float)), _SAME_PLACE)
            located.add(series)
        else:
            place = 0 if "FrameTime" in dataset or "FrameTimeVector" in dataset else rank
        places[series][place].append(number)

    blocks = []
    for series, by_place in places.items():
        volumes = []
        for time in range(max(map(len, by_place.values()))):
            here = [place for place in sorted(by_place) if time < len(by_place[place])]
            numbers = [by_place[place][time] for place in here]
            sizes = item_of(*frames[numbers[0]], "PixelMeasuresSequence")
            step = sizes.get("SpacingBetweenSlices") or sizes.get("SliceThickness")
            if series in located and len(here) > 1:
                step = np.median(np.diff(here))
            sides = [step, *np.atleast_1d(sizes.get("PixelSpacing") or [])]
            steps = {n: in_microns(side, "mm") for n, side in zip("ZYX", sides, strict=False)}
            volumes.append((numbers, as_spacing(sides), Calibration.of(steps)))
        depth = "Z" if series in located else "Q"
        if len({len(numbers) for numbers, *_ in volumes}) > 1:  # It is incomplete.
            blocks += [
                Block(np.array(numbers), depth, sides, own) for numbers, sides, own in volumes
            ]
        else:
            table = np.array([numbers for numbers, *_ in volumes])
            blocks.append(Block(table, f"T{depth}", *volumes[0][1:]))
    return blocks


def _is_multi_frame(dataset: Any) -> bool:
    return int(dataset.get("NumberOfFrames") or 1) > 1
