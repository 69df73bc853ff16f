"""What the Snakefile does before any job: make the plan, claim the output, set the scene."""

import fcntl
import os
import re
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError

from experiments.config.errors import UserError
from experiments.workflow.plan import Plan, plan_for


def make_plan(basedir: str, overrides: dict[str, Any]) -> Plan:
    try:
        plan = plan_for(Path(basedir) / "config.yaml", overrides)
    except UserError as error:
        raise WorkflowError(str(error)) from None
    if re.search("[{}]", str(plan.root)):
        raise WorkflowError("config key output: Snakemake cannot use a folder with { or } in it")
    return plan


def claim_output(plan: Plan) -> None:
    """Refuse a second run in the same folder.

    Unlike Snakemake's own lock, this one goes with its process, so a killed run can resume.
    """
    path = Path(plan.result(".lock"))
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.lockf(os.open(path, os.O_CREAT | os.O_WRONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise WorkflowError(f"another run is writing to {path.parent}") from None
    except OSError:
        pass  # Some cluster file systems have no locks.
    for partial in (
        p for top in ("results", "figures") for p in Path(plan.root, top).rglob(".partial-*")
    ):
        partial.unlink(missing_ok=True)


def prepare_jobs(workflow: Any) -> None:
    # Without these, glibc hands every freed image back to the system and faults it in again.
    for name in ("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"):
        os.environ.setdefault(name, str(256 << 20))
    if workflow.local_exec:
        os.environ["ADAPTIVE_TV_JOBS"] = str(min(workflow.cores, workflow.nodes or workflow.cores))
        # Snakemake 9's rate limiter leaves one more repeating timer behind each job, until its
        # scheduler fills a core. No option turns it off, and local jobs do not need it.
        workflow.scheduler.job_rate_limiter = None
