"""Studies from the config: names resolved, options checked, the user's additions joined in."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import get_args

from algorithms._core.registry import unknown_name
from experiments.config import studies as model
from experiments.config.custom import OwnMethod
from experiments.config.errors import UserError
from experiments.config.model import Config
from experiments.config.settings import LEVELS_OF_KIND
from experiments.data.catalogue import Entry, catalogue, standard_sets
from experiments.data.digests import SCRATCH
from experiments.data.folders import FileIndex
from experiments.data.storage import slug, write_text
from experiments.report.outputs import Output
from experiments.trials import metrics
from experiments.trials.methods import RIVALS
from experiments.trials.ms_ssim import LEAST_SIDE
from experiments.trials.programs import placeholders
from experiments.workflow import custom
from experiments.workflow.axes import check_blurs, check_renamed_axes
from experiments.workflow.entries import built_in_method, mark_of_check, registries_for
from experiments.workflow.panels import chosen_cases
from experiments.workflow.study import Image, Method, Study
from experiments.workflow.validation import validation_study

# A config may be older than these names, so a user's method, folder or noise that has one keeps
# it in every study but those that came with them.
_PATTERNS = "ripple", "bands", "scan_lines", "shadows", "column_gains", "rings"
_SCENES = "calcium", "drift", "beads", "two_photon", "bars"
_NEWER_NAMES = {*RIVALS, "bsd68", "cbsd68", "kodak24", "mcmaster"}
_NEWER_NAMES |= {*_PATTERNS, *_SCENES, "mri_slice", "counts", "rician", "richardson_lucy"}
_NEWER_STUDIES = {f"standard_{name}" for name in ("gaussian", "patterns", *_SCENES)}
_SIMULATED = {
    kind: f"experiments.data.simulated:{kind}"
    for kind in (
        *("blurred", "resized", "jpeg", "stripes", "rising"),
        *("poisson", "speckle", "streaks", "camera", "counts", "rician"),
    )
} | {kind: f"experiments.data.patterns:{kind}" for kind in _PATTERNS}


def resolve(config: Config, outputs: Mapping[str, Output]) -> dict[str, Study]:
    """Return the studies. Those that none of the built-in `outputs` shows are the user's own."""
    return _Resolver(config, outputs).studies


class _Resolver:
    def __init__(self, config: Config, outputs: Mapping[str, Output]) -> None:
        self._custom, self._outputs = config.custom, outputs
        mark = mark_of_check(config)
        self._is_checked = mark.exists()
        self._noise = custom.own_noise(config.custom)
        self._metrics = custom.own_metrics(config.custom)
        built_in = {each.study for output in outputs.values() for each in output.selections}
        named = {
            image
            for name, study in config.studies.items()
            for image in (*study.images, *(study.tune.images if study.tune else ()))
            if _is_users(image, _is_listed(image), name, name not in built_in)
        }
        index = FileIndex(SCRATCH / "files.json")
        self._folders = {
            label: custom.own_images(label, given, index, label in named)
            for label, given in config.custom.images.items()
        }
        self.studies = {
            name: self._study(name, study, name not in built_in)
            for name, study in config.studies.items()
        }
        self._join_methods("methods", "quality")
        self._join_methods("detectors", "detection")
        self._join_folders(named)
        for name, study in self.studies.items():
            key = f"studies.{name}"
            _check_complete(key, study)
            study.panels = list(chosen_cases(key, study, config.quick))
            if study.config.tune:
                found = self._sets(f"{key}.tune.images", name, study.config.tune.images, True)
                study.validation = validation_study(key, study, *found)
            if study.validation:
                _check_complete(f"{key}.tune", study.validation)
        if not self._is_checked:
            with suppress(OSError):
                write_text(mark, "")

    def _study(self, name: str, config: model.Study, is_own: bool) -> Study:
        key, kinds = f"studies.{name}", [grid.kind for grid in config.noise]
        self._check_kinds(f"{key}.noise.kind", kinds)
        own = self._noise.items()
        known = _SIMULATED | {k: v for k, v in own if _is_users(k, k in _SIMULATED, name, is_own)}
        functions = {kind: known[kind] for kind in kinds if kind in known}
        if (
            set(config.metrics) - metrics.ON_REQUEST.keys()
            and not is_own
            and not self._shows_metrics(name)
        ):
            raise UserError(f"config key {key}.metrics: its tables have the paper's metrics")
        if config.tune and not is_own:
            raise UserError(f"config key {key}.tune: only a study of your own can be tuned")
        if config.panel and not is_own and f"{name}_panel" not in self._outputs:
            raise UserError(f"config key {key}.panel: this study has no panel")
        study = Study(config, is_own, config.settings(), functions, self._metrics_of(key, config))
        study.images, study.sets = self._sets(f"{key}.images", name, config.images, is_own)
        for kind in (k for k in functions if functions[k] == self._noise.get(k)):
            given = self._custom.noise[kind].files
            study.noise_files += custom.declared_files(f"custom.noise.{kind}", given)
        for label, entry in config.methods.items():
            self._check_kinds(f"{key}.methods.{label}.noise", entry.noise)
            study.methods[label] = self._method(name, label, entry, study)
        return study

    def _shows_metrics(self, study: str) -> bool:
        return f"{study}_quality_time" in self._outputs

    def _check_kinds(self, key: str, kinds: list[str]) -> None:
        known = [*LEVELS_OF_KIND, *_SIMULATED | self._noise]
        for kind in kinds:
            if kind not in known:
                raise UserError(f"config key {key}: {unknown_name('kind of noise', kind, known)}")

    def _metrics_of(self, key: str, config: model.Study) -> list[metrics.Metric]:
        of_masks = config.measure == "detection"
        built_in = metrics.OF_MASKS if of_masks else metrics.OF_IMAGES
        known = {name: metrics.Metric(name, better) for name, better in built_in.items()}
        known |= {} if of_masks else metrics.ON_REQUEST | self._metrics
        for name in config.metrics:
            if name not in known:
                raise UserError(f"config key {key}.metrics: {unknown_name('metric', name, known)}")
        defaults = metrics.DEFAULTS_OF_MASKS if of_masks else metrics.DEFAULTS_OF_IMAGES
        return [known[name] for name in config.metrics or defaults]

    def _sets(
        self, key: str, study: str, names: list[str], is_own: bool
    ) -> tuple[dict[str, Image], dict[str, list[str]]]:
        """Return all the images, and those that each name stands for."""
        sets = {
            name: self._folder(name, None)
            if name in self._folders and _is_users(name, _is_listed(name), study, is_own)
            else self._listed(key, name)
            for name in names
        }
        images = {name: image for members in sets.values() for name, image in members.items()}
        return images, {name: list(members) for name, members in sets.items()}

    def _listed(self, key: str, name: str) -> dict[str, Image]:
        if name in standard_sets():
            return {k: Image(entry, f"{name}.set") for k, entry in standard_sets()[name].items()}
        if name in catalogue():
            return {name: Image(catalogue()[name])}
        known = [*self._folders, *standard_sets(), *catalogue()]
        raise UserError(f"config key {key}: {unknown_name('image', name, known)}")

    def _folder(self, label: str, only_for: list[str] | None) -> dict[str, Image]:
        collection = f"{slug(label)}.files"
        return {k: Image(image, collection, only_for) for k, image in self._folders[label].items()}

    def _method(self, study_name: str, label: str, entry: model.Entry, study: Study) -> Method:
        key = f"studies.{study_name}.methods.{label}"
        name, measure = entry.method or label, study.config.measure
        section = "detectors" if measure == "detection" else "methods"
        own: dict[str, OwnMethod] = getattr(self._custom, section)
        registries = registries_for(measure)
        listed = [known for registry in registries.values() for known in registry]
        if name in own and _is_users(name, name in listed, study_name, study.is_own):
            return self._own_method(f"custom.{section}.{name}", own[name], entry, key)
        try:
            if method := built_in_method(name, entry, measure, self._is_checked):
                return method
            raise ValueError(unknown_name(next(iter(registries)), name, [*own, *listed]))
        except ValueError as error:
            raise UserError(f"config key {key}: {error}") from None

    def _own_method(self, key: str, given: OwnMethod, entry: model.Entry, entry_key: str) -> Method:
        """Return a user's method as an entry has it, whose keys override those under `custom`."""
        self._check_kinds(f"{key}.noise", given.noise)
        implementation, code = custom.own_method(key, given)
        fields = given.model_dump(include=set(model.MethodSettings.model_fields))
        fields |= entry.model_dump(exclude_unset=True) | {"options": given.options | entry.options}
        fields["resources"] |= given.resources.model_dump(exclude_none=True)
        fields["resources"] |= entry.resources.model_dump(exclude_none=True)
        entry = model.Entry(**fields)
        arguments = [*entry.options, *entry.sweep, *entry.told]
        custom.check_arguments(entry_key, implementation, arguments)
        if program := implementation.program:
            wanted = placeholders(program.command) - set(arguments)
            entry.told += [fact for fact in get_args(model.Fact) if fact in wanted]
            custom.warn_of_unknown(entry_key, program, [*arguments, *entry.told])
            rounded = " Its files have 8 bits." * (program.format != "tiff")
            entry.note += (
                f" This is an outside program, so its times include its start and files.{rounded}"
            )
        files = custom.declared_files(key, given.files)
        code += [Path(file).resolve() for file in files if file.endswith(".py")]
        return Method(implementation, code, entry, files=files)

    def _hosts(
        self, key: str, tables: list[str], measure: str | None, leaderboard: bool = True
    ) -> dict[str, list[str]]:
        """Return the studies that an addition joins, with the outputs that then show it."""
        open_to = {
            name: output.selections[0].study
            for name, output in self._outputs.items()
            if output.extensible and output.selections[0].study in self.studies
            if measure in (None, self.studies[output.selections[0].study].config.measure)
        }
        for table in tables:
            if table not in open_to:
                raise UserError(f"config key {key}.tables: {unknown_name('table', table, open_to)}")
        leaderboard |= "leaderboard" in tables
        shown = [k for k in open_to if k in tables or (leaderboard and k.startswith("leaderboard"))]
        return {open_to[name]: shown for name in shown}

    def _join_methods(self, section: str, measure: str) -> None:
        for label, given in getattr(self._custom, section).items():
            key = f"custom.{section}.{label}"
            method = self._own_method(key, given, model.Entry(), key)
            for name, shown in self._hosts(key, given.tables, measure).items():
                joined = replace(method, only_for=shown)
                there = self.studies[name].methods.setdefault(label, joined)
                if there.implementation != method.implementation:
                    raise UserError(f"config key {key}: the study {name} already has that name")

    def _join_folders(self, named: set[str]) -> None:
        for label, given in self._custom.images.items():
            # A folder that is there for a study may be far too large for every method.
            unclaimed = label not in named and given.noisy is None and given.axes is None
            hosts = self._hosts(f"custom.images.{label}", given.tables, None, unclaimed)
            for name, shown in hosts.items():
                for image, joined in self._folder(label, shown).items():
                    self.studies[name].images.setdefault(image, joined)


def _is_users(name: str, is_built_in: bool, study: str, is_own: bool) -> bool:
    """A user's name hides a built-in one in the user's studies only."""
    return is_own or not is_built_in or (name in _NEWER_NAMES and study not in _NEWER_STUDIES)


def _is_listed(name: str) -> bool:
    return name in catalogue() or name in standard_sets()


def _check_complete(key: str, study: Study) -> None:
    labels = [label.casefold() for label in study.methods]
    if study.config.save and len(set(labels)) < len(labels):
        raise UserError(
            f"config key {key}.save: labels name folders, so they must differ in more than case"
        )
    latex_of: dict[str, str] = {}
    for label, method in study.methods.items():
        if method.entry.latex is True and not method.entry.title:
            raise UserError(f"config key {key}.methods.{label}.latex: it has no title")
        if method.latex != latex_of.setdefault(method.title(label), method.latex):
            raise UserError(
                f"config key {key}.methods.{label}: without its LaTeX it is "
                f"{method.title(label)!r}, as another method is; give it a `title` of its own"
            )
        if twice := method.entry.sweep.keys() & set(method.entry.told):
            raise UserError(
                f"config key {key}.methods.{label}: {min(twice)} is both swept and told, so the "
                "sweep would change nothing"
            )
    if metrics.ON_REQUEST["ms_ssim"] in study.metrics:
        for name, image in study.images.items():
            if min(image.image_shape[:2], default=LEAST_SIDE) < LEAST_SIDE:
                raise UserError(
                    f"config key {key}.metrics: ms_ssim needs {LEAST_SIDE}×{LEAST_SIDE} pixels, "
                    f"but {name} has shape {tuple(image.shape)}"
                )
    check_blurs(key, study)
    check_renamed_axes(key, study)
    if any(setting.kind == "real" for setting in study.settings):
        for name, image in study.images.items():
            if not (
                image.source.is_pair if isinstance(image.source, Entry) else image.source.noisy
            ):
                raise UserError(
                    f"config key {key}: real noise needs pairs, but {name} has no noisy partner; "
                    "give its folder a `noisy` one"
                )
    if study.is_own:
        for part in ("images", "methods"):
            if not getattr(study, part):
                raise UserError(f"config key {key}.{part}: a study needs at least one")
        for label, method in study.methods.items():
            if not study.settings_for(label):
                raise UserError(
                    f"config key {key}.methods.{label}: it runs on "
                    f"{' and '.join(method.entry.noise)} noise only, which this study lacks"
                )
