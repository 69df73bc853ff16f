"""The standard tables of movies, beads, a volume and fixed patterns."""

from dataclasses import replace

import numpy as np
import pytest
import tifffile
from workflows import DEFAULTS, build, plan_here

from experiments.comparisons.standard import fidelity
from experiments.data import scenes
from experiments.data.catalogue import catalogue
from experiments.data.datasets import Case, load_case
from experiments.data.storage import checksum, read_csv


def only_the_input(**config):
    studies = {
        name: {"methods": {label: False for label in study["methods"] if label != "noisy"}}
        for name, study in DEFAULTS["studies"].items()
        if name.startswith("standard_") and "noisy" in study["methods"]
    }
    return plan_here({"studies": studies, **config})


def test_smoothing_along_time_lowers_the_peak_and_leaks():
    case = Case(None, clean := scenes.calcium(), clean, None)
    assert list(fidelity.of_calcium(clean, case).values()) == pytest.approx([1, 0, 0, 0], abs=0.01)
    early = fidelity.of_calcium(0.7 * clean + 0.3 * np.roll(clean, -1, 0), case)
    assert early["leak"] == pytest.approx(0.3, abs=0.01)
    assert early["peak"] == pytest.approx(0.7 + 0.3 * np.exp(-1 / 5), abs=0.01)


def test_half_the_contrast_is_measured_as_half():
    clean, noise = np.random.default_rng(0).random((2, 2, 32, 32))
    case = Case(None, clean, clean + noise, None)
    assert fidelity.of_two_photon(case.noisy / 2 + 1, case)["contrast"] == pytest.approx(50)


def test_the_simulated_tables_are_built_offline(here):
    planned = only_the_input(quick=True)
    build(planned, "standard_microscopy", "standard_patterns")
    rows = read_csv("quick/results/tables/standard_microscopy.csv")
    found = {row["metric"]: float(row["measured"]) for row in rows}
    assert found["pixel_rmse"] == pytest.approx(np.sqrt(30 * 65 + 8**2), rel=0.03)
    assert found["psnr"] == pytest.approx(20 * np.log10(255 / 25), abs=0.2)
    assert abs(found["flux"]) < 2
    rows = read_csv("quick/results/tables/standard_patterns.csv")
    [ripple, _] = (float(row["measured"]) for row in rows if row["setting"].startswith("ripple"))
    assert ripple == pytest.approx(20 * np.log10(255 / np.hypot(15, 7)), abs=0.3)
    assert len(rows) == 14 and planned.files_of("standard_microscopy_real") == []


def test_the_real_files_become_pairs_and_a_kernel(here, monkeypatch):
    def written(download, array):
        (path := here / "files" / download.file).parent.mkdir(parents=True, exist_ok=True)
        tifffile.imwrite(path, np.uint16(array))
        return replace(download, sha256=checksum(path))

    movie = np.random.default_rng(0).integers(1, 4095, (20, 16, 16))
    monkeypatch.setitem(catalogue(), "two_photon", written(catalogue()["two_photon"], movie))
    bars, kernel = catalogue()["bars"], movie[:5, :5, :5]
    parts = {"noisy": written(bars.noisy, 3 * movie), "kernel": written(bars.kernel, kernel)}
    monkeypatch.setitem(catalogue(), "bars", replace(written(bars, movie), **parts))
    planned = only_the_input(images={"folder": "files"})
    build(planned, "standard_microscopy_real")
    rows = read_csv("results/tables/standard_microscopy_real.csv")
    rmse = np.sqrt(np.mean((movie[4::2] - movie[5::2].mean(axis=0)) ** 2))
    assert [float(row["measured"]) for row in rows] == pytest.approx([rmse, 100, 1], rel=1e-4)
    jobs = planned.studies["standard_bars"]
    case = load_case(jobs.datasets["bars"], "bars", jobs.study.settings[0], 0)
    np.testing.assert_allclose(case.fact("psf"), kernel / kernel.sum())
