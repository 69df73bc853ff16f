"""Outside programs as methods."""

import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from workflows import build, plan_here, write_pairs

from experiments.config.errors import UserError
from experiments.data.storage import read_csv
from experiments.trials.programs import Program

pytestmark = pytest.mark.usefixtures("here")


def script(code, *words, timeout=60, format="tiff"):
    return Program(
        [sys.executable, "-S", "-c", code, "{input}", "{output}", *words], format, timeout
    )


@pytest.mark.parametrize("format", ["tiff", "png", "pnm"])
def test_an_image_survives_the_way_there_and_back(photo, format):
    image = 3 * photo - 1 if format == "tiff" else photo
    copied = Program(["cp", "{input}", "{output}"], format, 60)(image)
    np.testing.assert_allclose(copied, image, atol=1e-6)


def test_no_shell_reads_the_words(gray):
    code = "import shutil, sys; shutil.copy(*sys.argv[1:3]); open('seen', 'w').write(sys.argv[3])"
    script(code, "$(touch ran); c{i} {level} *")(gray, level=0.5)
    assert Path("seen").read_text() == "$(touch ran); c{i} 0.5 *" and not Path("ran").exists()


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("raise SystemExit('out of luck')", "exit status 1; it printed: out of luck"),
        ("import os; os.kill(os.getpid(), 9)", "signal 9"),
        ("input()", "EOFError"),
        ("pass", "wrote no file"),
        ("import sys; open(sys.argv[2], 'w').write('text')", "cannot read its output"),
    ],
)
def test_a_failure_says_its_cause(gray, code, message):
    with pytest.raises(UserError, match=message):
        script(code)(gray)


def test_the_time_limit_ends_what_the_program_started(gray):
    with pytest.raises(UserError, match="time limit of 1 s"):
        Program(["sh", "-c", "sleep 600 & echo $! > child; wait"], "tiff", 1)(gray)
    for _ in range(100):
        try:
            if psutil.Process(int(Path("child").read_text())).status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.1)
    pytest.fail("the program's child still runs")


def test_a_failed_case_is_named_and_only_it_runs_again(here, gray):
    write_pairs(here / "clean", here / "noisy", gray, 5)
    Path("run.sh").write_text('echo "$3" >> calls; [ "$(wc -l < calls)" != 2 ] && cp "$1" "$2"')

    def plan(timeout):
        theirs = {"command": ["sh", "run.sh", "{input}", "{output}", "{sigma}"], "timeout": timeout}
        custom = {
            "images": {"lab": {"folder": "clean", "noisy": "noisy"}},
            "methods": {"t": theirs},
        }
        study = {"images": "lab", "noise": {"kind": "real"}, "methods": {"t": None}}
        return plan_here({"custom": custom, "studies": {"s": study}})

    with pytest.raises(
        UserError, match=r"'t' failed on image 'lab/1.png', real, trial 1.*\n.*\(4\)"
    ):
        build(plan(60), "s")
    build(plan(120), "s")
    sigmas = list(map(float, Path("calls").read_text().split()))
    assert sigmas[5:] == [sigmas[1]] == [pytest.approx(0.05, 0.1)]
    assert len(read_csv("results/tables/s.csv")) == 5 * 2
    trials = "results/trials/s/lab.files/t.csv"
    assert plan(60).jobs[trials].spec_file == plan(120).jobs[trials].spec_file
