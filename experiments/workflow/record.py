"""results/run.json, which has what the methods section of a paper needs."""

import contextlib
import datetime
import json
import os
import platform
import subprocess
import sys
from collections.abc import Collection
from importlib import metadata
from pathlib import Path
from typing import Any

import algorithms
from experiments.data.catalogue import Entry
from experiments.data.digests import digests_of
from experiments.data.loading import is_installed, is_ours, shortened
from experiments.data.storage import write_text
from experiments.trials.ledger import Contexts, Receipt
from experiments.trials.machine import processor
from experiments.workflow.code_hash import ROOT
from experiments.workflow.plan import Plan
from experiments.workflow.rivals import versions_of
from experiments.workflow.study_jobs import StudyJobs

_PACKAGES = (
    *("numpy", "scipy", "numba", "llvmlite", "scikit-image", "pywavelets", "curvelets"),
    *("pandas", "matplotlib", "snakemake"),
)
_GIT_SECONDS = 20


def write_record(plan: Plan, files: Collection[str], succeeded: bool) -> None:
    """Describe the run, and the studies among its `files`. Other studies keep their entries."""
    path, studies = Path(plan.result("run.json")), {}
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        earlier = json.loads(path.read_bytes())["studies"]
        studies = {name: study for name, study in earlier.items() if name in plan.studies}
    run = {
        "date": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "succeeded": succeeded,
        "seed": plan.seed,
        **_our_commit(),
    }
    for name, jobs in plan.studies.items():
        if methods := _methods(plan, jobs, files):
            studies[name] = run | _study(plan, jobs) | {"methods": methods}
    versions = {"adaptive-tv": algorithms.__version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    record = run | {
        "working_folder": _commit_of(Path()),
        "arguments": sys.argv[1:],
        "versions": versions,
        "processor": processor(),
        "cores": os.cpu_count(),
        "system": platform.platform(),
        "studies": studies,
    }
    write_text(path, json.dumps(record, indent=1, ensure_ascii=False, default=str) + "\n")


def _study(plan: Plan, jobs: StudyJobs) -> dict[str, Any]:
    study = jobs.study

    def images(of: StudyJobs) -> dict[str, Any]:
        return {name: _set(of, members) for name, members in of.study.sets.items()}

    return {
        "images": images(jobs),
        **({"validation_images": images(jobs.validation)} if jobs.validation else {}),
        "central_crop": plan.crop,
        "noise": [{"kind": setting.kind, **setting.levels} for setting in study.settings],
        "trials": max(len(setting.draws(jobs.trial_count)) for setting in study.settings),
        "metrics": {metric.name: metric.function or "built in" for metric in study.metrics},
        "clip": study.config.clip,
    }


def _set(jobs: StudyJobs, members: list[str]) -> dict[str, Any]:
    sources = [jobs.study.images[name].source for name in members]
    listed = [source for source in sources if isinstance(source, Entry)]
    geometry = sources[0].geometry
    named = {"axes": geometry.stored_axes, "spacing": geometry.stored_spacing}
    return {
        "count": len(members),
        **{key: value for key, value in named.items() if value},
        "credit": list(dict.fromkeys(source.credit for source in listed)),
        "stand_ins": sum(not jobs.images.is_at_hand(source) for source in listed),
    }


def _methods(plan: Plan, jobs: StudyJobs, files: Collection[str]) -> dict[str, Any]:
    described, contexts = {}, Contexts(plan.jobs.contexts.folder)
    for label, method in jobs.study.methods.items():
        trials = [file for file in set(jobs.trials(label).values()) if file in files]
        receipts = [Receipt.beside(file) for file in trials if os.path.exists(file)]
        if not receipts:
            continue
        what, entry = method.implementation, method.entry
        names = sorted({name for receipt in receipts if receipt for name in receipt.contexts})
        seen = [contexts.get(name) for name in names if not contexts.changes(name)]
        read = set(method.files)
        read |= {shortened(str(file)) for file in method.code if not is_ours(str(file))}
        read |= {file for context in seen for file in context["read"] if not is_installed(file)}
        choice = Path(jobs.choice(label) or "")
        fields = {
            "title": method.title(label),
            "runs": what.program.command if what.program else what.name,
            "python": what.python,
            "versions": versions_of(what),
            "options": entry.options,
            "sweep": entry.sweep,
            "chosen": choice.is_file() and json.loads(choice.read_bytes())["options"],
            "told": entry.told,
            "axes": entry.axes,
            "resources": method.resources,
            "sha256": digests_of(filter(os.path.isfile, read)),
            "ran_on": list({repr(c["environment"]): c["environment"] for c in seen}.values()),
        }
        described[label] = {key: value for key, value in fields.items() if value}
    return described


def _our_commit() -> dict[str, Any]:
    """A wheel has the file that hatch_build.py wrote."""
    built = ROOT / "experiments/packaged/commit.json"
    if built.exists():
        return dict(json.loads(built.read_bytes()))
    found = _commit_of(ROOT) if (ROOT / ".git").exists() else None
    return found or {"commit": None, "modified": None}


def _commit_of(folder: Path) -> dict[str, Any] | None:
    """`modified` says whether a tracked file differs, other than the results."""

    def git(*words: str) -> str:
        command = ["git", "--no-optional-locks", *words]
        return subprocess.check_output(
            command, cwd=folder, text=True, stderr=subprocess.DEVNULL, timeout=_GIT_SECONDS
        ).strip()

    try:
        changes = git("status", "--porcelain", "-uno", "--", ".", ":!results", ":!figures")
        return {"commit": git("rev-parse", "HEAD"), "modified": bool(changes)}
    except (OSError, subprocess.SubprocessError):
        return None
