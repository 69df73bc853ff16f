"""Studies of volumes and series."""

import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from scipy import ndimage
from workflows import build, plan_here

from algorithms import metrics, restore
from algorithms.io import write
from experiments.config.errors import UserError
from experiments.data.blurs import blurred
from experiments.data.datasets import case_digest, load_case
from experiments.data.geometry import Geometry
from experiments.data.storage import read_csv
from experiments.trials.ms_ssim import ms_ssim

CODE = """
def mean(image, axes): return image.mean(axes.index("T"), keepdims=True) + 0 * image
def frames(image, clean, axes): return image.shape[axes.index("T")]
"""
CUSTOM = {
    "methods": {
        "mean": {"function": "mine.py:mean", "told": "axes"},
        "copy": {"command": ["cp", "{input}", "{output}"]},
    },
    "metrics": {"frames": {"function": "mine.py:frames"}},
}


@pytest.fixture(autouse=True)
def lab(here):
    (here / "mine.py").write_text(CODE)
    for folder in ("clean", "noisy"):
        (here / folder).mkdir()


def scene(*shape):
    smooth = ndimage.gaussian_filter(np.random.default_rng(0).random(shape), 1)
    return np.float32((smooth - smooth.min()) / np.ptp(smooth))


def plan(folder, **study):
    custom = CUSTOM | {"images": {"lab": {"folder": "clean", **folder}}}
    usual = {"images": "lab", "noise": {"kind": "gaussian", "sigma": 20}, "methods": {"noisy": {}}}
    return plan_here({"custom": custom, "studies": {"s": usual | study}})


def scores(planned):
    build(planned, "results/tables/s.csv")
    rows = read_csv("results/tables/s.csv")
    return {(row["method"], row["metric"]): float(row["measured"]) for row in rows}


def first_case(planned, read=load_case):
    jobs = planned.studies["s"]
    [(image, dataset)] = jobs.datasets.items()
    build(planned, dataset)
    return read(dataset, image, jobs.study.settings[0], 0)


def test_a_volume_is_restored_with_its_spacing_and_scored_saved_and_shown_whole():
    write("clean/a.nii", (clean := scene(12, 20, 24)).T)
    methods = {"tv_l2": {}, "slices": {"method": "tv_l2", "axes": "IYX"}, "copy": {}}
    planned = plan({"axes": "XYZ", "spacing": [1, 1, 3]}, methods=methods, save=True)
    found, case = scores(planned), first_case(planned)
    np.testing.assert_array_equal(case.clean, clean)
    for label, how in {
        "tv_l2": {"axes": "ZYX", "spacing": (3, 1, 1)},
        "slices": {"axes": "IYX"},
    }.items():
        expected = restore(case.noisy, "tv_l2", data_range=1, **how).image
        saved = tifffile.imread(f"results/restored/s/{label}/sigma=20/lab/a.nii.tif")
        np.testing.assert_allclose(saved, expected, atol=1e-6)
        assert found[label, "psnr"] == pytest.approx(metrics.psnr(clean, expected), 1e-5)
        assert found[label, "ssim"] == pytest.approx(metrics.ssim(clean, saved, axes="ZYX"), 1e-5)
    assert found["copy", "psnr"] == pytest.approx(metrics.psnr(clean, case.noisy), 1e-5)
    build(planned, "results/s.html", "figures/s_panel.png")
    assert json.dumps("slice 7 of 12") in Path("results/s.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("axes", "shape", "ending"),
    [
        ("TYX", (3, 16, 20), "tif"),
        ("TYXC", (4, 16, 20, 3), "npy"),
        ("TYXC", (4, 16, 20, 1), "npy"),
        ("TCYX", (5, 2, 16, 20), "tif"),
    ],
)
def test_real_series_reach_functions_and_programs_whole_and_baselines_by_frame(axes, shape, ending):
    still = np.broadcast_to(scene(*shape[1:]), shape)
    for folder, sigma in {"clean": 0, "noisy": 0.1}.items():
        array = np.float32(still + np.random.default_rng(0).normal(0, sigma, shape))
        if ending == "tif":
            tifffile.imwrite(f"{folder}/a.tif", array, photometric="minisblack")
        else:
            np.save(f"{folder}/a.npy", array)
    methods = {name: {} for name in ("noisy", "mean", "copy", "skimage_tv")}
    listed = ["psnr", "frames", "ssim_stretched", "psnr_steepest"]
    study = {"noise": {"kind": "real"}, "methods": methods, "metrics": listed, "save": True}
    found = scores(plan({"noisy": "noisy", "axes": axes}, **study))
    assert found["copy", "psnr"] == found["noisy", "psnr"] == pytest.approx(20, abs=0.3)
    assert found["mean", "psnr"] == pytest.approx(20 + 10 * np.log10(shape[0]), abs=0.5)
    assert found["skimage_tv", "psnr"] > 21 and found["mean", "frames"] == shape[0]


def test_nifti_axes_in_the_usual_order_get_a_warning(caplog):
    write("clean/a.nii", scene(12, 16, 20))
    plan({"axes": "ZYX"})
    assert "NIfTI's axes are in the order XYZT" in caplog.text


def test_other_axes_or_spacing_make_another_case():
    np.save("clean/a.npy", scene(4, 16, 20))
    folders = [{}, {"axes": "TYX"}, {"axes": "ZYX"}, {"axes": "ZYX", "spacing": [2, 1, 1]}]
    assert len({first_case(plan(folder), case_digest) for folder in folders}) == 4
    assert first_case(plan({})).clean.shape == (16, 20)


def test_other_axes_in_an_entry_rerun_its_trials():
    np.save("clean/a.npy", scene(4, 16, 20))
    plans = (plan({"axes": "ZYX"}, methods={"tv_l2": {"axes": k}}) for k in ("ZYX", "IYX"))
    assert len({scores(each)["tv_l2", "psnr"] for each in plans}) == 2


def test_a_blur_has_its_widths_in_the_order_of_the_files_axes():
    np.save("clean/a.npy", (clean := scene(12, 16, 20)).T)
    noise = {"kind": "gaussian", "sigma": 0, "blur": "gaussian:2x0.5x1"}
    expected = ndimage.gaussian_filter(clean, (1, 0.5, 2), mode="wrap")
    case = first_case(plan({"axes": "XYZ"}, noise=noise))
    np.testing.assert_allclose(case.noisy, expected, atol=1e-6)


@pytest.mark.parametrize("sides", [(3, 4), (2, 3, 4)])
def test_a_kernel_blurs_each_frame_and_channel_alike(sides):
    clean, kernel = scene(2, 5, 6, 7, 2), scene(*sides) / scene(*sides).sum()
    expected = ndimage.convolve(clean, kernel, mode="wrap", axes=(1, 2, 3)[-len(sides) :])
    np.testing.assert_allclose(blurred(clean, kernel, Geometry("TZYXC")), expected, atol=1e-6)


def test_ms_ssim_of_a_series_is_the_mean_over_its_frames():
    clean = scene(2, 161, 161)
    frames = [ms_ssim(each**2, each) for each in clean]
    assert ms_ssim(clean**2, clean, "TYX") == pytest.approx(np.mean(frames))


@pytest.mark.parametrize(
    ("folder", "study", "message"),
    [
        ({"axes": "TZYX"}, {}, r"`axes` names 4 axes, TZYX, but it has the shape \(4, 16, 20\)"),
        ({"axes": "XYZ"}, {}, "by the key `axes` it has 16×4"),
        ({"axes": "AYX"}, {}, "custom.images.lab.axes: axes 'AYX' has the letter 'A'"),
        ({"axes": "TYX", "spacing": [1, 1, 1]}, {}, "needs axes with a Z"),
        ({"axes": "ZYX"}, {"methods": {"tv_l2": {"axes": "YXC"}}}, "tv_l2.axes: YXC does not fit"),
        ({"axes": "ZYX"}, {"methods": {"laplace": {}}}, "takes no volumes.*`axes: IYX`"),
        ({"axes": "ZYX"}, {"methods": {"sairn": {}}}, "takes no volumes.*tv_l2"),
        (
            {"axes": "TYX"},
            {"noise": {"kind": "gaussian", "sigma": 1, "blur": "gaussian:1x1x1"}},
            "lab/a.npy is no volume",
        ),
    ],
)
def test_what_does_not_fit_the_axes_is_named(folder, study, message):
    np.save("clean/a.npy", scene(4, 16, 20))
    with pytest.raises(UserError, match=message):
        scores(plan(folder, **study))
