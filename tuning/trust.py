"""Fit the trust in a noise estimate, and write `estimation/_noise/trust.json`.

    python -m tuning.trust FOLDER

FOLDER is that of `tuning.noise`, and also holds scenes/*.png: the 400 Berkeley crops on which DnCNN
was trained. Each case is restored at several levels of trust. The weights minimise the decibels
lost against the best of them, and count those lost against the input three times. By default
there are 9,600 cases.
"""

import argparse
import copy
import json
import pickle
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock

import numpy as np
from scipy import optimize, special

from algorithms._core.types import Array
from algorithms.blind.analyse import analyse
from algorithms.blind.denoisers.dct import SlidingDct
from algorithms.blind.finish import finish
from algorithms.blind.problem import Options
from algorithms.blind.schedules import no_passes
from algorithms.blind.solve import solve
from algorithms.estimation._noise import estimate
from algorithms.estimation._noise.trust import WEIGHTS_FILE, as_far_as_trusted, trust_in
from tuning.noise_cases import Case
from tuning.trust_cases import Cases

# The levels of trust at which each case is restored. Set by hand.
_LEVELS = np.array([0, 0.15, 0.3, 0.5, 0.67, 0.84, 1])
# The PSNR that an untouched clean image counts as. Set by hand.
_CAP = 55
# The further weight of the decibels lost against the input. Set by hand.
_HARM = 2.0
# The weight of a clean image, against 1 for a noisy one. Set by hand.
_CLEAN = 0.3
# That of a scene as fine as noise, which the full trust would erase. Set by hand.
_UNRESOLVED = 3.0
# The loss, in dB, of no trust in real noise, so that the model is also true. Set by hand.
_FIDELITY = 0.5
# The hidden units of each network, and the networks that are averaged. Set by hand.
_UNITS, _FITS = 32, 6
# The weight of the error in the predicted losses. Set by hand.
_CURVES = 3.0
# The weight of the squared weights in the loss. Set by hand.
_DECAY = 1e-3


@dataclass(frozen=True)
class Trial:
    kind: str
    predictors: Array
    psnr: Array  # At each of the levels.

    @property
    def losses(self) -> Array:
        # The logarithm keeps a few hopeless cases from deciding the fit.
        lost, harm = (
            3 * np.log1p(np.maximum(a - self.psnr, 0) / 3) for a in (self.psnr.max(), self.psnr[0])
        )
        if self.kind.startswith("clean"):
            return np.asarray(_CLEAN * (lost + _HARM * harm) + _FIDELITY * _LEVELS)
        weight = _UNRESOLVED if "unresolved" in self.kind else 1
        return np.asarray(weight * (lost + _HARM * harm) + _FIDELITY * (1 - _LEVELS))


def measure(case: Case) -> Trial | None:
    """Return a case's predictors and scores, or None if the network is not asked about it."""
    f, clean = (
        np.ascontiguousarray(np.moveaxis(np.atleast_3d(a), 2, 0), np.float32)
        for a in (case.noisy, case.clean)
    )
    # This strength gives the whole estimate. Defects are sought only if there are any, for time.
    options = Options(fast=True, strength=1.5, sensitivity=float("impulses" in case.kind))
    with mock.patch.object(estimate, "trust_in", return_value=1.0) as network:
        problem = analyse(f, options)
    if network.call_count != 1 or len(problem.noise._groups) != 1:
        return None
    psnr, [group] = [], problem.noise._groups
    least_error = 0 if case.kind == "scan" else 10 ** (-_CAP / 10)  # Its truth has no grain.
    for level in _LEVELS:
        groups = (as_far_as_trusted(group, level),) if level else ()
        noise = replace(problem.noise, _groups=groups)
        own = replace(problem, observation=copy.deepcopy(problem.observation), noise=noise)
        u = finish(own, solve(own, SlidingDct(), no_passes, 1), 1)
        u = own.observation.in_given_layout(u)
        psnr.append(-10 * np.log10(np.mean((u - clean) ** 2) + least_error))
    return Trial(case.kind, network.call_args.args[0], np.array(psnr))


def fit(trials: list[Trial]) -> list[list[Array]]:
    """Fit networks whose first output is the trust.

    Their other outputs predict the loss at each level. That is not used later, but it shapes the
    hidden layer, without which the fit stalls on the flat stretches of the loss.
    """
    predictors = np.array([trial.predictors for trial in trials])
    losses = np.array([trial.losses for trial in trials])
    centre, spread = predictors.mean(axis=0), predictors.std(axis=0)
    x = ((predictors - centre) / spread).astype(np.float32)
    slopes, curves = np.diff(losses) / np.diff(_LEVELS), losses - losses.mean(1, keepdims=True)
    rows, inputs, outputs = np.arange(len(x)), x.shape[1], 1 + len(_LEVELS)
    sizes = np.cumsum([inputs * _UNITS, _UNITS, _UNITS * outputs, outputs])

    def unpacked(vector: Array) -> tuple[Array, ...]:
        hidden, biases, output, bias = np.split(vector.astype(np.float32), sizes[:-1])
        return hidden.reshape(inputs, _UNITS), biases, output.reshape(_UNITS, outputs), bias

    def objective(vector: Array) -> tuple[float, Array]:
        hidden, biases, output, bias = unpacked(vector)
        units = np.tanh(x @ hidden + biases)
        results = units @ output + bias
        trust, errors = special.expit(results[:, 0]), results[:, 1:] - curves
        below = np.clip(np.searchsorted(_LEVELS, trust) - 1, 0, len(_LEVELS) - 2)
        slope, distances = slopes[rows, below], np.hypot(errors, 1)
        loss = np.mean(losses[rows, below] + slope * (trust - _LEVELS[below]))
        loss += _CURVES * distances.mean() + _DECAY * vector @ vector
        back = np.c_[slope * trust * (1 - trust), _CURVES * errors / distances / len(_LEVELS)]
        back = (back / len(x)).astype(np.float32)
        by_units = back @ output.T * (1 - units**2)
        parts = x.T @ by_units, by_units.sum(axis=0), units.T @ back, back.sum(axis=0)
        return float(loss), np.concatenate([a.ravel() for a in parts]) + 2 * _DECAY * vector

    fits, rng = [], np.random.default_rng(0)
    for _ in range(_FITS):
        start = rng.normal(0, 0.1, sizes[-1])
        best = optimize.minimize(
            objective, start, jac=True, method="L-BFGS-B", options={"maxiter": 800}
        )
        hidden, biases, output, bias = (a.astype(float) for a in unpacked(best.x))
        hidden = hidden / spread[:, np.newaxis]
        fits.append([hidden, biases - centre @ hidden, output[:, 0], bias[0]])
    return fits


def print_losses(trials: list[Trial], fits: list[list[Array]]) -> None:
    trusts = trust_in(np.array([trial.predictors for trial in trials]), fits)
    scores = np.array([trial.psnr for trial in trials])
    chosen = np.array([np.interp(t, _LEVELS, own) for t, own in zip(trusts, scores, strict=True)])
    print("                    dB lost at        % below the input at")
    print("noise        cases  full trust fitted full trust fitted")
    kinds = np.array([trial.kind.split()[0] for trial in trials])
    for kind in sorted(set(kinds)):
        own, pair = kinds == kind, (scores[:, -1], chosen)
        lost = (np.mean((scores.max(axis=1) - a)[own]) for a in pair)
        harmed = (100 * np.mean((a < scores[:, 0] - 0.1)[own]) for a in pair)
        print(f"{kind:12} {own.sum():5}", *(f"{a:8.2f}" for a in (*lost, *harmed)))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tuning.trust", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cases", type=int, default=6000, help="general ones (default: 6000)")
    parser.add_argument("--cache", type=Path, help="a file that keeps the measurements")
    arguments = parser.parse_args()
    cache, cases = arguments.cache, Cases(arguments.folder)
    measured = pickle.loads(cache.read_bytes()) if cache and cache.exists() else {}
    counts = {"draw": 1, "draw_instrument": 1 / 2, "draw_scan": 1 / 10}
    keys = [
        (family, seed)
        for family, share in counts.items()
        for seed in range(round(share * arguments.cases))
    ]
    for family, seed in (key for key in keys if key not in measured):
        trial = measure(getattr(cases, family)(seed))
        measured[family, seed] = trial and vars(trial)
        if cache and (len(measured) % 250 == 0 or len(measured) == len(keys)):
            cache.write_bytes(pickle.dumps(measured))
    trials = [Trial(**measured[key]) for key in keys if measured[key]]
    print("Fitted on three cases in four, and scored on the others:")
    print_losses(trials[::4], fit([trial for k, trial in enumerate(trials) if k % 4]))
    rounded = [[np.round(a, 4).tolist() for a in each] for each in fit(trials)]
    WEIGHTS_FILE.write_text(json.dumps(rounded).replace("]], ", "]],\n") + "\n", "utf-8")


if __name__ == "__main__":
    main()
