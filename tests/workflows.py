"""Running the workflow from tests: offline, on crops, and cut down to a few studies."""

import csv
import os
import re
import subprocess
import sys
from pathlib import Path

import yaml

from experiments.config.files import merge, read_config

ROOT = Path(__file__).parents[1]
DEFAULTS = read_config(ROOT / "config.yaml")


def small_config(*studies, **overrides):
    """Keep only the named studies, each with one image and at most two cheap methods."""
    cheap = {"median", "amf", "sairn", "ramf", "psm", "ramf_dwmf_printed"}
    config = {
        "quick": True,
        "quick_run": {"crop": 32},
        "images": {"download": False},
        "studies": {
            name: {
                "images": study["images"][:1],
                "methods": {m: False for m in study["methods"] if m not in cheap},
            }
            if name in studies
            else False
            for name, study in DEFAULTS["studies"].items()
        },
    }
    return merge(config, overrides)


def write_config(folder, config, name="config.yaml"):
    (folder / name).write_text(yaml.safe_dump(config, sort_keys=False), "utf-8")


def offline_environment(folder):
    return os.environ | {"ADAPTIVE_TV_CACHE": str(folder / "empty cache"), "ADAPTIVE_TV_IMAGES": ""}


def snakemake_command(*arguments, checkout=ROOT):
    return [sys.executable, "-P", "-m", "snakemake", "-s", str(checkout / "Snakefile"), *arguments]


def snakemake(folder, *arguments, checkout=ROOT, succeeds=True):
    """Return all that the run printed."""
    done = subprocess.run(
        snakemake_command(*arguments, checkout=checkout),
        cwd=folder,
        env=offline_environment(folder),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert (done.returncode == 0) == succeeds, done.stdout[-6000:]
    return done.stdout


def trials_in(log):
    return set(re.findall(r"Running (\S+) on", log))


def read_table(folder, name):
    with open(folder / f"quick/results/tables/{name}.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
