"""The `tv-reproduce` command: run the packaged workflow into the current folder."""

import argparse
import os
import sys
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="tv-reproduce",
        allow_abbrev=False,
        usage="%(prog)s [--quick] [TARGET ...] [Snakemake's options]",
        description="Reproduce the papers into results/ and figures/ of the current folder. "
        "A config.yaml there overrides the packaged one key by key. A TARGET is a table, figure "
        "or paper (rojas2011_table1, pham2019, leaderboard); --list-target-rules lists them.",
    )
    parser.add_argument("--quick", action="store_true", help="use crops, and write to quick/")
    parser.add_argument("--show-config", action="store_true", help="print the packaged config")
    own, rest = parser.parse_known_args()

    package = Path(__file__).resolve().parents[1]
    workflow = package / "packaged" if (package / "packaged").is_dir() else package.parent
    if own.show_config:
        sys.stdout.buffer.write((workflow / "config.yaml").read_bytes())
        return
    if own.quick:
        flags = [k for k, word in enumerate(rest) if word in ("--config", "-C")]
        if flags:  # Snakemake keeps only the last --config.
            rest.insert(flags[-1] + 1, "quick=true")
        else:
            rest += ["--config", "quick=true"]
    # -P keeps the current folder, which may have an `experiments` of its own, off the path.
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(workflow / "Snakefile")]
    command += ["--workflow-profile", str(workflow / "profiles" / "default")]
    os.execv(sys.executable, command + rest)
