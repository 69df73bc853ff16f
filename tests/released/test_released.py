"""What a release offered keeps working. The files of each `vN` folder are never edited."""

import pickle
from pathlib import Path

import pytest
from released.interface import ROOT, interface

from algorithms import Restoration
from experiments.workflow.plan import plan_for

RELEASES = sorted(Path(__file__).parent.glob("v*"))


def recorded(release):
    return set((release / "interface.txt").read_text("utf-8").splitlines())


def test_no_name_option_flag_target_key_or_column_is_gone():
    assert set().union(*map(recorded, RELEASES)) - interface() == set()


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
@pytest.mark.parametrize("in_the_checkout", [False, True])
def test_a_released_config_plans_all_its_targets(release, in_the_checkout, monkeypatch):
    monkeypatch.chdir(release)
    plan = plan_for((release if in_the_checkout else ROOT) / "config.yaml", {})
    targets = {line.split()[1] for line in recorded(release) if line.startswith("target ")}
    assert targets - {"collect_scores", "verify"} <= plan.targets.keys()


def test_a_stored_restoration_opens():
    stored = pickle.loads((RELEASES[0] / "restoration.pickle").read_bytes())
    assert isinstance(stored, Restoration)
    assert (stored.image.tolist(), stored.parameters) == ([[0.25, 0.5]], {"weight": 0.1})
