"""The finished trials of a job that has not finished, so that a failure or a kill loses none."""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np

from experiments.data.datasets import Case
from experiments.data.storage import save_arrays
from experiments.trials.measures import Outcome


class Checkpoints:
    def __init__(self, folder: str, version: str) -> None:
        """`version` stands for the code and options; trials of another are never reused."""
        self._folder, self._version = Path(folder), version

    def file(self, case: Case, *identity: object) -> Path:
        digest = hashlib.sha256(repr((self._version, case.setting, identity)).encode())
        for array in (case.clean, case.noisy, case.mask):
            digest.update(np.ascontiguousarray(array).data)
        return self._folder / f"{digest.hexdigest()[:24]}.npz"

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)


def save(path: Path, outcome: Outcome) -> None:
    values = np.array(json.dumps(outcome.values))
    save_arrays(path, [("values", values), *((f"+{k}", v) for k, v in outcome.pictures.items())])


def load(path: Path) -> Outcome:
    with np.load(path) as stored:
        pictures = {name[1:]: stored[name] for name in stored if name != "values"}
        return Outcome([tuple(value) for value in json.loads(stored["values"].item())], pictures)
