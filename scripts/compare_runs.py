"""Check that two output folders hold the same trials, times aside: ``compare_runs.py A B``."""

import csv
import sys
from pathlib import Path


def numbers(folder: Path) -> dict[tuple[str, ...], str]:
    """Return every trial value that does not depend on the clock."""
    trials, found = folder / "results" / "trials", {}
    for path in trials.rglob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                value = row.pop("value")
                if not row["metric"].startswith(("time", "side_by_side")):
                    found[path.relative_to(trials).parts[0], *row.values()] = value
    return found


def main(first: str, second: str) -> int:
    one, other = numbers(Path(first)), numbers(Path(second))
    different = sorted(key for key in one.keys() | other.keys() if one.get(key) != other.get(key))
    for key in different[:20]:
        print(*key, one.get(key), other.get(key), sep=" | ")
    print(f"{len(different)} of {len(one)} numbers differ.")
    return int(bool(different) or not one)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
