"""The one trial runner: one method on every case of a batch of images, as tidy rows."""

import itertools
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from algorithms._core.types import Array
from experiments.config.errors import UserError, cause_of
from experiments.config.settings import Setting, as_text
from experiments.data.datasets import Case, load_case
from experiments.data.storage import key_of, save_arrays, write_csv
from experiments.trials import checkpoints, methods
from experiments.trials.measures import MEASURES, Outcome
from experiments.trials.metrics import Metric

COLUMNS = ("image", "setting", "method", "variant", "trial", "metric", "step", "value")
# After so many failures in a row an image is given up, and after so many images the job.
_MOST_FAILURES_IN_A_ROW = 3


@dataclass(frozen=True, kw_only=True)
class TrialsSpec:
    label: str
    implementation: methods.Implementation
    options: dict[str, Any]
    sweep: dict[str, list[Any]]
    told: list[str]
    dataset: str
    images: list[str]
    settings: list[Setting]
    trials: int
    measure: str
    clip: bool
    metrics: list[Metric]  # The user's own; the others are always measured.
    pictured: list[tuple[str, str]]  # The images and settings whose first trial's images are kept.
    output: str
    pictures: str
    checkpoints: str
    code: str  # The hash of the method's and the metrics' source.


def variants(sweep: dict[str, list[Any]]) -> Iterator[dict[str, Any]]:
    """Yield the options for each combination of swept values."""
    for values in itertools.product(*sweep.values()):
        yield dict(zip(sweep, values, strict=True))


def run(spec: TrialsSpec) -> None:
    runner = _Runner(spec)
    rows: list[tuple[Any, ...]] = []
    pictures: dict[str, Array] = {}
    for (image, setting, trial, variant), outcome in runner.outcomes():
        rows += [(image, setting, spec.label, variant, trial, *value) for value in outcome.values]
        pictures |= {key_of(image, setting, variant, k): v for k, v in outcome.pictures.items()}
    save_arrays(spec.pictures, pictures.items())
    write_csv(spec.output, COLUMNS, rows)
    runner.checkpoints.clear()


class _Runner:
    def __init__(self, spec: TrialsSpec) -> None:
        self._spec, self._warm = spec, not spec.implementation.is_ours
        self._pictured = set(spec.pictured)
        program = spec.implementation.program
        what = (program.command, program.format) if program else spec.implementation.name
        version = spec.code, what, spec.options, spec.told, spec.measure, spec.clip, spec.metrics
        self.checkpoints = checkpoints.Checkpoints(spec.checkpoints, repr(version))

    def outcomes(self) -> Iterator[tuple[tuple[str, str, int, str], Outcome]]:
        """Yield every trial that succeeds, and then raise one error that names the others."""
        spec, finished = self._spec, 0
        in_a_row: list[str] = []  # The image of each failure since the last success.
        failures: dict[str, BaseException] = {}
        for image, trial, case, swept in self._trials():
            if in_a_row.count(image) == _MOST_FAILURES_IN_A_ROW:
                continue
            setting, variant = case.setting.label, as_text(swept)
            pictured = trial == 0 and (image, setting) in self._pictured
            try:
                outcome = self._resumed(case, swept, pictured, (image, trial))
            except (Exception, SystemExit) as error:
                where = f"image {image!r}, {setting}, trial {trial + 1}" + f", {variant}" * bool(
                    swept
                )
                failures[f"method {spec.label!r} failed on {where}: {cause_of(error)}"] = error
                in_a_row.append(image)
                if len(set(in_a_row)) == _MOST_FAILURES_IN_A_ROW:
                    break
            else:
                in_a_row, finished = [], finished + 1
                yield (image, setting, trial, variant), outcome
        if failures:
            lines = list(failures)
            if len(set(in_a_row)) == _MOST_FAILURES_IN_A_ROW:
                lines.append(
                    f"The job stopped after {_MOST_FAILURES_IN_A_ROW} such images in a row."
                )
            if finished and not spec.implementation.is_ours:
                lines.append(f"Its finished trials ({finished}) are kept for the next run.")
            raise UserError("\n".join(lines)) from next(iter(failures.values()))

    def _trials(self) -> Iterator[tuple[str, int, Case, dict[str, Any]]]:
        for image, setting in itertools.product(self._spec.images, self._spec.settings):
            for trial in setting.draws(self._spec.trials):
                case = load_case(self._spec.dataset, image, setting, trial)
                yield from ((image, trial, case, swept) for swept in variants(self._spec.sweep))

    def _resumed(
        self, case: Case, swept: dict[str, Any], pictured: bool, identity: object
    ) -> Outcome:
        if self._spec.implementation.is_ours:
            return self._measured(case, swept, pictured)
        file = self.checkpoints.file(case, swept, pictured, identity)
        if file.exists():
            return checkpoints.load(file)
        outcome = self._measured(case, swept, pictured)
        checkpoints.save(file, outcome)
        return outcome

    def _measured(self, case: Case, swept: dict[str, Any], pictured: bool) -> Outcome:
        spec = self._spec
        function = partial(methods.find(spec.implementation), **spec.options | swept)
        if not self._warm:
            methods.warm_up(function)
            self._warm = True
        told = {fact: case.fact(fact) for fact in spec.told}
        outcome = MEASURES[spec.measure](partial(function, **told), case, spec.clip)
        for metric in spec.metrics:
            value = metric.of(outcome.pictures["restored"], case.clean)
            outcome.values.append((metric.name, 0, value))
        jobs = 0 if "SLURM_JOB_ID" in os.environ else int(os.getenv("ADAPTIVE_TV_JOBS", "1"))
        outcome.add(side_by_side=jobs)
        outcome.pictures = {
            k: v.astype(np.float16) for k, v in outcome.pictures.items() if pictured
        }
        return outcome
