"""A job as Snakemake sees it: input files, and a file that holds its spec."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from experiments.data.storage import write_text
from experiments.workflow.fingerprint import fingerprint

SCRATCH = Path(".snakemake", "adaptive-tv")


@dataclass(frozen=True)
class Job:
    inputs: list[str]
    code: list[Path]
    # Returns the dataclass that the job's `run` takes. Only jobs that are asked for call it.
    spec: Callable[[], Any]

    @cached_property
    def spec_file(self) -> str:
        """The spec's file. It is named by its content and the code, so a change reruns the job.

        A command line could not hold the spec of a large study.
        """
        text = json.dumps(self.spec(), default=_plain)
        name = hashlib.sha256((fingerprint(*self.code) + text).encode()).hexdigest()[:24]
        path = SCRATCH / "specs" / f"{name}.json"
        if not path.exists():
            write_text(path, text)
        return str(path)


def _plain(item: Any) -> Any:
    return vars(item) if is_dataclass(item) else str(item)
