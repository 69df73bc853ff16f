"""Break the papers' methods one way at a time, and fail unless a test notices each.

The mutations go into a temporary copy of the source; the checkout stays as it is.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]


class Mutation(NamedTuple):
    name: str
    file: str  # In algorithms/methods.
    right: str
    wrong: str
    test: str  # In tests/methods.


MUTATIONS = (
    Mutation(
        "sairn reverses eq. 13",
        "sairn.py",
        "lam / rho, lam * rho",
        "lam * rho, lam / rho",
        "test_rojas2011.py::test_sairn",
    ),
    Mutation(
        "ubr_edge discards UBR",
        "ubr_edge.py",
        "relaxed = result.image",
        "relaxed = filled",
        "test_jehan2010.py::test_ubr_edge",
    ),
    Mutation(
        "irm_adaptive never adapts lambda",
        "irm_adaptive.py",
        "adapt=True",
        "adapt=False",
        "test_li2012.py::test_irm_adaptive",
    ),
    Mutation(
        "irm_adaptive reverses its trend rule",
        "irm_adaptive.py",
        "estimates[-1] < estimates[0]",
        "estimates[-1] > estimates[0]",
        "test_li2012.py::test_irm_adaptive",
    ),
    Mutation(
        "sairn_mixed drops its third stage",
        "sairn_mixed.py",
        "fill_flagged(smoothed, flags, iterations=iterations).image",
        "smoothed",
        "test_rojas2012.py::test_sairn_mixed",
    ),
)


def mutated_source(mutation: Mutation) -> dict[Path, str]:
    path = Path("algorithms", "methods", mutation.file)
    source = (ROOT / path).read_text("utf-8") if (ROOT / path).exists() else ""
    if (count := source.count(mutation.right)) != 1:
        sys.exit(
            f"{mutation.name}: {path} has {mutation.right!r} {count} times, not once; "
            f"update MUTATIONS in {Path(__file__).name}"
        )
    return {path: source.replace(mutation.right, mutation.wrong)}


def failures(tests: set[str], changes: dict[Path, str]) -> list[str]:
    """Run the tests on a copy with the changes, and return the message of each failure."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        # Numba's cache comes along, and stays valid because the files keep their dates.
        shutil.copytree(ROOT / "algorithms", copy / "algorithms")
        shutil.copytree(ROOT / "tests", copy / "tests", ignore=shutil.ignore_patterns("*.pyc"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        for path, source in changes.items():
            (copy / path).write_text(source, "utf-8")
        command = [sys.executable, "-m", "pytest", "--junitxml=report.xml"]
        command += [f"tests/methods/{test}" for test in sorted(tests)]
        run = subprocess.run(command, cwd=copy, capture_output=True, text=True)
        if run.returncode in (0, 1) and (copy / "report.xml").exists():
            report = ElementTree.parse(copy / "report.xml")
            if report.find(".//error") is None:
                return [failure.get("message", "") for failure in report.iter("failure")]
        sys.exit(f"The tests did not run:\n{run.stdout}{run.stderr}")


def main() -> None:
    changes = {mutation: mutated_source(mutation) for mutation in MUTATIONS}
    if broken := failures({mutation.test for mutation in MUTATIONS}, {}):
        sys.exit(f"The tests fail without any mutation:\n{broken[0]}")
    missed = 0
    for mutation, change in changes.items():
        messages = failures({mutation.test}, change)
        # A mutant that merely crashes says nothing about what the tests can see.
        caught = sum(message.startswith(("AssertionError", "assert")) for message in messages)
        verdict = (
            f"caught by {caught} of the cases" if caught else "CRASHED" if messages else "SURVIVED"
        )
        print(f"{mutation.name}: {verdict}", flush=True)
        missed += not caught
    if missed:
        sys.exit(f"{missed} of {len(MUTATIONS)} mutations were not caught.")


if __name__ == "__main__":
    main()
