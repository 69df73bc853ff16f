"""The cases that a study's `panel` key chooses, checked before any job runs."""

from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

from algorithms._core.registry import unknown_name
from experiments.config.errors import UserError
from experiments.config.settings import Setting
from experiments.report.outputs import ShownCase
from experiments.workflow.study import Study

_NAMES_LISTED = 30


def chosen_cases(key: str, study: Study, is_cropped: bool) -> Iterator[ShownCase]:
    """In a quick run the images are crops already, so the chosen crop does not apply."""
    for given in study.config.panel:
        try:
            image = _image(study, given.image)
            crop = None if is_cropped else _crop(given.crop, study.images[image].image_shape)
            for label in given.methods:
                if label not in study.methods:
                    raise ValueError(unknown_name("method", label, study.methods))
            for setting in _settings(study.settings, given.level):
                yield ShownCase(image, setting.label, crop, given.methods)
        except ValueError as error:
            raise UserError(f"config key {key}.panel: {error}") from None


def _image(study: Study, wanted: str | None) -> str:
    """Its set and its ending may be left out, if that leaves no doubt."""
    if wanted is None or wanted in study.images:
        return wanted or next(iter(study.images))
    fitting = [
        name
        for name in study.images
        for stem in [str(PurePosixPath(name).with_suffix(""))]
        if any(f"/{form}".endswith(f"/{wanted}") for form in (name, stem))
    ]
    if len(fitting) > 1:
        raise ValueError(f"the image {wanted!r} could be {' or '.join(fitting[:_NAMES_LISTED])}")
    if not fitting:
        raise ValueError(unknown_name("image", wanted, list(study.images)[:_NAMES_LISTED]))
    return fitting[0]


def _settings(settings: list[Setting], level: Any) -> list[Setting]:
    def fits(setting: Setting) -> bool:
        if isinstance(level, dict):
            return level.items() <= {"kind": setting.kind, **setting.levels}.items()
        return level == setting.label or level in setting.levels.values()

    if level is None:
        return [settings[len(settings) // 2]]
    if fitting := list(filter(fits, settings)):
        return fitting
    valid = "; ".join(setting.label for setting in settings)
    raise ValueError(f"no noise setting has the level {level!r}; the study has {valid}")


def _crop(crop: list[int] | None, shape: list[int]) -> tuple[int, int, int, int] | None:
    if crop is None:
        return None
    top, left, height, width = (*crop, crop[2])[:4]
    fits = [0 < n <= most - at for at, n, most in zip(crop, (height, width), shape, strict=False)]
    if not all(fits):
        raise ValueError(
            f"the crop {crop}, which is [top, left, height, width], does not lie in an image of "
            f"{shape[0]} rows and {shape[1]} columns"
        )
    return top, left, height, width
