"""Studies as they will run: names resolved, options checked, the user's additions joined in."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from algorithms._core.options import check_options, options_of
from algorithms._core.registry import DETECTORS, METHODS, Registry, unknown_name
from algorithms.io._formats import image_files
from experiments.config import model
from experiments.config.errors import UserError
from experiments.config.settings import Setting
from experiments.data.catalogue import catalogue
from experiments.data.images import OwnImage
from experiments.report.outputs import Output
from experiments.trials.methods import Implementation
from experiments.workflow.fingerprint import source_of

BASELINES = Registry("baseline", "experiments.trials")


@dataclass
class Method:
    """A labelled method of a study. `only_for` lists the outputs that show a user's."""

    implementation: Implementation
    source: Path
    entry: model.Entry
    only_for: list[str] | None = None


@dataclass
class Study:
    """`images` maps a name to None, or for a user's image to the outputs that show it."""

    config: model.Study
    images: dict[str, list[str] | None]
    methods: dict[str, Method] = field(default_factory=dict)

    def settings_for(self, label: str) -> list[Setting]:
        kinds = self.methods[label].entry.noise
        return [s for s in self.config.settings() if not kinds or s.kind in kinds]


def resolve(
    config: model.Config, outputs: dict[str, Output]
) -> tuple[dict[str, Study], dict[str, OwnImage]]:
    """Return the studies, and the path and checksum of each of the user's images."""
    studies = {name: _resolve_study(name, study) for name, study in config.studies.items()}
    used = {selection.study for output in outputs.values() for selection in output.selections}
    if unused := sorted(studies.keys() - used):
        raise UserError(f"config key studies: {unknown_name('study', unused[0], sorted(used))}")

    def hosts(key: str, tables: list[str], measure: str | None) -> dict[str, list[str]]:
        """Return the studies that an addition joins, with the outputs that then show it."""
        open_to = {
            name: output.selections[0].study
            for name, output in outputs.items()
            if output.extensible and output.selections[0].study in studies
            if measure in (None, studies[output.selections[0].study].config.measure)
        }
        for table in tables:
            if table not in open_to:
                raise UserError(f"config key {key}.tables: {unknown_name('table', table, open_to)}")
        shown = [name for name in open_to if name in tables or name.startswith("leaderboard")]
        return {open_to[name]: shown for name in shown}

    for section, measure in (("methods", "quality"), ("detectors", "detection")):
        for label, given in getattr(config.custom, section).items():
            key = f"custom.{section}.{label}"
            entry = model.Entry(**given.model_dump(exclude={"function", "tables"}))
            implementation, source = (
                Implementation("function", given.function),
                _user_file(key, given),
            )
            for name, shown in hosts(key, given.tables, measure).items():
                if label in studies[name].methods:
                    raise UserError(f"config key {key}: the study {name} already has that name")
                studies[name].methods[label] = Method(implementation, source, entry, shown)

    files = {}
    for label, images in config.custom.images.items():
        key, folder = f"custom.images.{label}", Path(images.folder).expanduser()
        paths = image_files(folder) if folder.is_dir() else []
        if not paths:
            raise UserError(f"config key {key}.folder: no images in {folder}")
        for path in paths:
            image = f"{label}/{path.relative_to(folder).as_posix()}"
            files[image] = OwnImage(str(path), hashlib.sha256(path.read_bytes()).hexdigest())
            for name, shown in hosts(key, images.tables, None).items():
                studies[name].images[image] = shown
    return studies, files


def _resolve_study(name: str, config: model.Study) -> Study:
    for image in config.images:
        if image not in catalogue():
            problem = unknown_name("image", image, catalogue())
            raise UserError(f"config key studies.{name}.images: {problem}")
    study = Study(config, dict.fromkeys(config.images))
    for label, entry in config.methods.items():
        try:
            study.methods[label] = _resolve_entry(entry.method or label, entry, config.measure)
        except ValueError as error:
            raise UserError(f"config key studies.{name}.methods.{label}: {error}") from None
    return study


def _resolve_entry(name: str, entry: model.Entry, measure: str) -> Method:
    registries = {"method": METHODS, "baseline": BASELINES}
    registries = {"detector": DETECTORS} if measure == "detection" else registries
    origin = next((kind for kind, registry in registries.items() if name in registry), None)
    if origin is None:
        valid = [known for registry in registries.values() for known in registry]
        raise ValueError(unknown_name(next(iter(registries)), name, valid))
    function = registries[origin][name]
    check_options(function, entry.options)
    for option, values in entry.sweep.items():
        for value in values:
            check_options(function, {option: value})
    for needed in (*entry.told, *(["callback"] if measure == "progress" else [])):
        if needed not in options_of(function):
            raise ValueError(f"{name} takes no {needed}")
    return Method(Implementation(cast(Any, origin), name), source_of(function.__module__), entry)


def _user_file(key: str, given: model.UserFunction) -> Path:
    file, _, function = given.function.rpartition(":")
    if not file.endswith(".py") or not function.isidentifier():
        raise UserError(f"config key {key}.function: write it as path/to/file.py:function_name")
    path = Path(file).expanduser()
    if not path.is_file():
        raise UserError(f"config key {key}.function: no such file: {file}")
    return path.resolve()
