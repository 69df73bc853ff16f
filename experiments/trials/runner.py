"""The one trial runner: one method on every case of a batch of images, as tidy rows."""

import itertools
import json
import os
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from algorithms._core.types import Array
from experiments.config.errors import UserError
from experiments.config.settings import Setting, as_text
from experiments.data.datasets import Case, case_digest, load_case
from experiments.data.digests import digest_of, paths_in, remembered_digests, short_hash
from experiments.data.storage import key_of, write_csv
from experiments.data.user_code import cause_of
from experiments.trials import pictures
from experiments.trials.caller import Caller
from experiments.trials.ledger import Contexts, Ledger, Receipt, Trial, ledger_file
from experiments.trials.machine import processor
from experiments.trials.measures import MEASURES, OFF_SCALE
from experiments.trials.methods import Implementation
from experiments.trials.metrics import Metric

COLUMNS = ("image", "setting", "method", "variant", "trial", "metric", "step", "value")
# After so many failures in a row an image is given up, and after so many images the job.
_MOST_FAILURES_IN_A_ROW = 3


@dataclass(frozen=True, kw_only=True)
class TrialsSpec:
    label: str
    implementation: Implementation
    code: str  # The hash of the method's source and of the files that it declares.
    options: dict[str, Any]
    sweep: dict[str, list[Any]]
    chosen: str | None  # The file in which tuning left further options for each setting.
    # The checksum of what each text among the options names. `revision` notices their changes.
    named_files: dict[str, str] = field(compare=False)
    told: list[str]
    axes: str | None  # What the method is told in place of the images' own.
    dataset: str
    images: list[str]
    settings: list[Setting]
    trials: int
    seed: int
    measure: str
    clip: bool
    metrics: list[tuple[Metric, str]]  # With its hash, each that is not measured anyway.
    pictured: list[tuple[str, str]]  # The images and settings whose first result figures show.
    keeps_stages: bool  # Whether figures need all the images of each first trial.
    restored: str | None  # The folder that keeps every result.
    ledgers: str
    contexts: str
    revision: str
    output: str


class _Task(NamedTuple):
    image: str
    setting: Setting
    trial: int
    swept: dict[str, Any]

    @property
    def variant(self) -> str:
        return as_text(self.swept)


def variants(sweep: dict[str, list[Any]]) -> Iterator[dict[str, Any]]:
    """Yield the options for each combination of swept values."""
    for values in itertools.product(*sweep.values()):
        yield dict(zip(sweep, values, strict=True))


def run(spec: TrialsSpec) -> None:
    rows: list[tuple[Any, ...]] = []
    receipt = Receipt(spec.revision)
    with closing(Caller(spec.implementation, spec.told, spec.seed, spec.axes)) as caller:
        runner = _Runner(spec, caller)
        for task, trial in runner.trials():
            place = task.image, task.setting.label, spec.label, task.variant, task.trial
            rows += [(*place, *value) for value in trial.values]
            rows += [(*place, m.name, 0, trial.metrics[m.name][1]) for m, _ in spec.metrics]
            receipt.contexts += [trial.context] * (trial.context not in receipt.contexts)
            kept = {role: trial.files[role] for role in runner.roles(task)}
            receipt.kept |= dict(kept.values())
            if kept and task.trial == 0:
                receipt.pictures[key_of(*place[:2], task.variant)] = kept
    if any(row[5] == OFF_SCALE for row in rows):
        print(
            f"Warning: method {spec.label!r} returned values on another scale than its input's. "
            "White is 1 in a float result.",
            file=sys.stderr,
        )
    receipt.write_beside(spec.output)
    write_csv(spec.output, COLUMNS, rows)
    if not spec.implementation.is_ours:
        remembered_digests().save()


class _Runner:
    def __init__(self, spec: TrialsSpec, caller: Caller) -> None:
        self._spec, self._caller = spec, caller
        self._pictured = set(spec.pictured)
        self._contexts = Contexts(spec.contexts)
        self._chosen = json.loads(Path(spec.chosen).read_bytes())["options"] if spec.chosen else {}
        what = spec.implementation
        command = what.program and (what.program.command, what.program.format)
        self._version = short_hash(
            spec.code,
            what.name,
            what.python,
            command,
            spec.told,
            spec.axes,
            spec.measure,
            spec.clip,
            spec.seed,
        )
        self._ledger = cache(self._open_ledger)
        self._loaded = lru_cache(1)(self._load_case)

    def trials(self) -> Iterator[tuple[_Task, Trial]]:
        """Yield every trial that succeeds, and then raise one error that names the others."""
        spec, finished = self._spec, 0
        in_a_row: list[str] = []  # The image of each failure since the last success.
        failures: dict[str, BaseException] = {}
        for task in self._tasks():
            if in_a_row.count(task.image) == _MOST_FAILURES_IN_A_ROW:
                continue
            try:
                trial = self._finished(task)
            except (Exception, SystemExit) as error:
                parts = f"image {task.image!r}", task.setting.label, f"trial {task.trial + 1}"
                where = ", ".join(filter(None, (*parts, task.variant)))
                failures[f"method {spec.label!r} failed on {where}: {cause_of(error)}"] = error
                in_a_row.append(task.image)
                if len(set(in_a_row)) == _MOST_FAILURES_IN_A_ROW:
                    break
            else:
                in_a_row, finished = [], finished + 1
                yield task, trial
        if failures:
            lines = list(failures)
            if len(set(in_a_row)) == _MOST_FAILURES_IN_A_ROW:
                lines.append(
                    f"The job stopped after {_MOST_FAILURES_IN_A_ROW} such images in a row."
                )
            if finished:
                lines.append(f"Its finished trials ({finished}) are kept for the next run.")
            raise UserError("\n".join(lines)) from next(iter(failures.values()))
        for image in spec.images:
            self._ledger(image).tidy()

    def roles(self, task: _Task) -> list[str]:
        """Return the files that a trial must keep. A restored image serves the figures too."""
        spec = self._spec
        is_shown = (task.image, task.setting.label) in self._pictured and not spec.restored
        has_stages = task.trial == 0 and (spec.keeps_stages or is_shown)
        return ["restored"] * bool(spec.restored) + ["stages"] * has_stages

    def _tasks(self) -> Iterator[_Task]:
        spec = self._spec
        for image, setting in itertools.product(spec.images, spec.settings):
            for trial, swept in itertools.product(setting.draws(spec.trials), variants(spec.sweep)):
                yield _Task(image, setting, trial, swept)

    def _finished(self, task: _Task) -> Trial:
        spec, ledger = self._spec, self._ledger(task.image)
        options = spec.options | task.swept | self._chosen.get(task.setting.label, {})
        case = case_digest(spec.dataset, task.image, task.setting, task.trial)
        slot = f"{task.setting.label}|{task.trial}|{task.variant}"
        key = short_hash(case, self._seed(task), sorted(options.items()))
        trial, image = ledger.get(slot, key), None
        if trial and all(map(trial.file, self.roles(task))):
            if not self._unscored(trial):
                return trial
            if restored := trial.file("restored"):
                image = pictures.load_restored(restored)
        if trial is None or image is None:
            trial, image = self._measured(task, options, slot, key)
            ledger.add(trial)  # A faulty metric must not lose the trial.
        if unscored := self._unscored(trial):
            assert image is not None
            if spec.implementation.origin == "function" and not spec.implementation.python:
                self._caller.load()  # What a metric loaded first, the method would read unseen.
            clean, axes = self._case(task).clean, self._case(task).geometry.axes
            trial.metrics |= {
                m.name: (version, m.of(image, clean, axes)) for m, version in unscored
            }
            ledger.add(trial)
        return trial

    def _unscored(self, trial: Trial) -> list[tuple[Metric, str]]:
        known = {name: version for name, (version, _) in trial.metrics.items()}
        return [(m, version) for m, version in self._spec.metrics if known.get(m.name) != version]

    def _measured(
        self, task: _Task, options: dict[str, Any], slot: str, key: str
    ) -> tuple[Trial, Array | None]:
        """Run a trial, and return it with the image that further metrics score."""
        spec, caller = self._spec, self._caller
        measure = partial(MEASURES[spec.measure], clip=spec.clip)
        outcome = caller.measured(measure, self._case(task), options, self._seed(task))
        jobs = 0 if "SLURM_JOB_ID" in os.environ else int(os.getenv("ADAPTIVE_TV_JOBS", "1"))
        outcome.add(side_by_side=jobs)
        # Some of the papers' algorithms diverge, which is no mistake of scale.
        values = [v for v in outcome.values if v[0] != OFF_SCALE or not spec.implementation.is_ours]
        named = {path: spec.named_files.get(path, "") for path in paths_in(options)}
        read = {} if spec.implementation.is_ours else caller.inputs(named)
        context = self._contexts.add(read, {"processor": processor(), **caller.environment})
        trial = Trial(slot, self._version, key, context, list(map(list, values)))
        image, roles = outcome.pictures.get("restored"), self.roles(task)
        if spec.restored and image is not None:
            # A metric gives the same number now as it would from the file later.
            image = np.float32(image).astype(float)
            method = f"{spec.label} {task.variant}".rstrip()
            place = method, task.setting.label, task.trial, task.image
            path = pictures.restored_path(spec.restored, *place)
            pictures.save_restored(path, image, self._case(task).geometry)
            trial.files["restored"] = path, digest_of(path)
        if "stages" in roles:
            path = f"{spec.ledgers}/{short_hash(task.image, slot)}.npz"
            pictures.save_stages(path, outcome.pictures)
            trial.files["stages"] = path, digest_of(path)
        return trial, image

    def _seed(self, task: _Task) -> int:
        """All methods and variants get the same seed for a case, as they get the same noise."""
        case = task.image, task.setting.kind, as_text(task.setting.levels), task.trial
        return int(short_hash(self._spec.seed, *case), 16) % 2**31

    def _open_ledger(self, image: str) -> Ledger:
        return Ledger(ledger_file(self._spec.ledgers, image), self._version, self._contexts)

    def _case(self, task: _Task) -> Case:
        return self._loaded(task.image, self._spec.settings.index(task.setting), task.trial)

    def _load_case(self, image: str, setting: int, trial: int) -> Case:
        return load_case(self._spec.dataset, image, self._spec.settings[setting], trial)
