"""Installation outside the checkout, and the files that must agree with each other."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib

import numpy as np
import pytest
import yaml
from packaging.requirements import Requirement
from PIL import Image
from workflows import (
    ROOT,
    code_blocks,
    offline_environment,
    read_table,
    small_config,
    write_config,
    write_pairs,
)

from experiments.config.files import merge
from experiments.report.outputs import Figure
from experiments.workflow.papers import all_outputs

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(requirement, folder):
    """Make a new environment that borrows only the dependencies, so that no network is needed."""
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    [packages] = folder.glob("lib/python*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    flags = "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"
    run(folder / "bin/python", "-m", "pip", "install", *flags, requirement, cwd=folder)
    return packages


def small_paper(work, gray):
    """Set up the example of docs/studies.md on a few crops, without the rivals."""
    blocks = dict(reversed(code_blocks("studies.md")))
    (work / "mine.py").write_text(blocks["python"])
    write_pairs(work / "few", work / "unused", gray, 2)
    write_pairs(work / "validation", work / "unused too", gray[40:, 40:], 1)
    study = {"images": ["few"], "methods": {"bm3d": False, "ffdnet": False}}
    changes = {"custom": {"images": {"few": {"folder": "few"}}}, "studies": {"paper": study}}
    return merge(yaml.safe_load(blocks["yaml"]), changes)


def test_the_wheel_works_read_only_beside_another_experiments_folder(tmp_path, gray):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    packages, work = install(*tmp_path.glob("*.whl"), tmp_path / "env"), tmp_path / "my work"
    (work / "experiments").mkdir(parents=True)
    (work / "experiments/__init__.py").write_text("raise SystemExit('the wrong package')")
    write_pairs(work / "clean", work / "noisy", gray, 70)
    (work / "half.py").write_text("def halved(image): return image / 2")
    custom = {
        "images": {"lab": {"folder": "clean", "noisy": "noisy"}},
        "methods": {
            "half": {"function": "half.py:halved"},
            "theirs": {"command": ["cp", "{input}", "{output}"]},
        },
    }
    study = {"images": "lab", "noise": {"kind": "real"}, "methods": {"half": None, "theirs": None}}
    config = small_config("rojas2011", quick=False, custom=custom, studies={"pairs": study})
    write_config(work, merge(config, small_paper(work, gray)))
    Image.fromarray(np.uint8(255 * gray)).save(work / "in.png")

    # Root ignores permissions unless it gives up that right.
    as_user = ["setpriv", "--bounding-set=-dac_override"] * (
        os.geteuid() == 0 and bool(shutil.which("setpriv"))
    )
    options = {
        "cwd": work,
        "env": offline_environment(work)
        | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "PYTHONPATH": ""},
    }
    run("chmod", "-R", "a-w", packages)
    try:
        scripts = tmp_path / "env/bin"
        assert str(packages) in run(
            scripts / "python", "-c", "import algorithms; print(algorithms)", **options
        )
        run(*as_user, scripts / "tv-denoise", "in.png", "out.png", "--method", "median", **options)
        targets = "rojas2011_table1", "pairs", "paper", "verify"
        verified = run(*as_user, scripts / "tv-reproduce", "--quick", *targets, **options)
    finally:
        run("chmod", "-R", "u+w", packages)
    assert (work / "out.png").exists() and read_table(work, "rojas2011_table1")[0]["measured"]
    assert "These tables have stand-ins: rojas2011_table1." in verified
    assert len(read_table(work, "pairs")) == 70 * 2 * 2
    assert len(list(work.glob("quick/figures/pairs_*.png"))) == 3

    results = work / "quick/results"
    assert len(read_table(work, "paper_summary")) == 2 * 3 * 2
    assert {"kappa", "iterations"} < {row["metric"] for row in read_table(work, "paper_tuning")}
    assert len(list(results.glob("restored/paper/mine/*/few/*.tif"))) == 3 * 2
    assert "pictures/paper" in (results / "paper.html").read_text("utf-8")
    record = json.loads((results / "run.json").read_bytes())
    assert record["studies"]["paper"]["methods"]["mine"]["chosen"]
    if (ROOT / ".git").exists():
        assert record["commit"] == run("git", "rev-parse", "HEAD", cwd=ROOT).strip()
    if shutil.which("pdflatex"):
        printed = run("pdflatex", "-interaction=nonstopmode", "paper_section.tex", cwd=results)
        assert "Overfull" not in printed


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_pip_installs_from_git(tmp_path):
    install(f"git+{ROOT.as_uri()}", tmp_path / "env")
    assert "studies:" in run(tmp_path / "env/bin/tv-reproduce", "--show-config", cwd=tmp_path)


def test_conda_and_the_pins_follow_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    science = PROJECT["optional-dependencies"]["science"]
    extra = {"python" + PROJECT["requires-python"], "pip", "--editable ."}
    assert {*conda, *pip["pip"]} == {*PROJECT["dependencies"], *science, *extra}
    pinned = set(
        re.findall(r"^(.+)==", (ROOT / "constraints.txt").read_text().lower(), re.MULTILINE)
    )
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        assert {requirement.partition(">=")[0] for requirement in group} <= pinned


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
@pytest.mark.parametrize(
    ("name", "version"),
    [("astropy", "7.0.1"), ("pydicom", "3.0.0")],
    ids=["reads no compressed image", "downloads on import"],
)
def test_releases_with_a_known_fault_are_excluded(name, version):
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
        "optional-dependencies"
    ]
    [own] = [each for each in map(Requirement, extras["science"]) if each.name == name]
    assert version not in own.specifier


def test_no_tracked_figure_shows_a_test_image():
    tracked = set(run("git", "ls-files", "figures", cwd=ROOT).split())
    figures = {name: p for name, (p, _) in all_outputs().items() if isinstance(p, Figure)}
    plots = [k for k, figure in figures.items() if not (figure.shows_images or figure.only_by_name)]
    assert tracked == {f"figures/{name}.{ending}" for name in plots for ending in ("png", "pdf")}
