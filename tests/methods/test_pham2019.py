"""Algorithm 2, step by step and in its limit. All images are in counts."""

import numpy as np
import pytest
from methods.transcriptions import pham2019 as paper
from methods.transcriptions.operators import first
from numpy.testing import assert_allclose

from algorithms import denoise, restore

PEAK = 60
IN_COUNTS = {"peak": PEAK, "data_range": PEAK}
# The method and its options, then λ₁, and K or None for α = 1. Always, λ₂ = β = 0.8.
SPLIT_MODELS = [
    ("pg_m1", {}, 0, 10),
    ("pg_m3", {"as_printed": True}, 0.2, None),
    ("pg_m3", {}, 0.1, None),
    ("pg_alpha_m3", {"as_printed": True}, 0.2, 10),
    ("pg_alpha_m3", {}, 0.07, 100),
]
# The paper has no iteration for M2, only the minimiser that it shares with M3.
M2 = [("pg_m2", {"as_printed": True}, 0.2, None), ("pg_m2", {}, 0.1, None)]


@pytest.fixture
def counts(patch):
    rng = np.random.default_rng(0)
    f = rng.poisson(PEAK * patch) + rng.normal(0, 5, patch.shape)
    assert f.min() < 0, "the clipping must have work to do"
    return f


@pytest.mark.filterwarnings("ignore::algorithms.ConvergenceWarning")
@pytest.mark.parametrize("gamma", [1, 8])
@pytest.mark.parametrize(("method", "options", "lambda1", "big_k"), SPLIT_MODELS)
def test_each_iteration(counts, method, options, lambda1, big_k, gamma):
    f = np.maximum(counts, 0)
    alpha = paper.alpha(f, big_k) if big_k else 1
    # The paper gives no Δt. Ours is 1/8α, as in eq. 2.9 of Jehan-Besson and Koko.
    steps = paper.algorithm_2(f, alpha, lambda1, 0.8, gamma, dt=1 / (8 * alpha))
    for k, expected in enumerate(first(12, steps), 1):
        u = denoise(counts, method, gamma=gamma, max_iter=k, **options, **IN_COUNTS)
        assert_allclose(u, expected, atol=1e-3)


@pytest.mark.parametrize(("method", "options", "lambda1", "big_k"), SPLIT_MODELS + M2)
def test_the_limit_is_that_of_a_constant_step(counts, method, options, lambda1, big_k):
    f = np.maximum(counts, 0)
    alpha = paper.alpha(f, big_k) if big_k else 1
    limit = first(300, paper.algorithm_2(f, alpha, lambda1, 0.8, 0.3, dt=1 / 8, inner=10))[-1]
    u = denoise(counts, method, tol=1e-6, **options, **IN_COUNTS)
    assert_allclose(u, limit, atol=0.1)


def test_it_stops_at_the_first_small_relative_change_after_the_first(counts):
    f = np.maximum(counts, 0)
    u = np.reshape(first(80, paper.algorithm_2(f, 1, 0.1, 0.8, 1, dt=1 / 8)), (80, -1))
    changes = np.linalg.norm(np.diff(u, axis=0), axis=1) / np.linalg.norm(u[1:], axis=1)
    last = np.argmax(changes <= 1e-3)
    history = restore(counts, "pg_m3", tol=1e-3, **IN_COUNTS).history
    assert_allclose([r["change"] for r in history[1:]], changes[: last + 1], rtol=1e-2)
