"""TGV against ADMM on sparse matrices, and against closed forms."""

import itertools
from functools import reduce

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

from algorithms import denoise, metrics, noise, restore

RNG = np.random.default_rng


def operators(shape, spacing):
    """Return the matrices that take (u, v) to each component of ∇u − v and of εv."""
    axes = range(len(shape))

    def along(**matrices):
        return reduce(sparse.kron, [matrices.get(f"a{k}", sparse.eye(shape[k])) for k in axes])

    def of(*terms):
        blocks = [0 * along()] * (1 + len(shape))
        for variable, matrix in terms:
            blocks[variable] = matrix
        return sparse.hstack(blocks)

    has_next = [sparse.diags(1.0 * (np.arange(n) < n - 1)) for n in shape]
    has_both = [sparse.diags(1.0 * (np.arange(n) % max(n - 1, 1) > 0)) for n in shape]
    forward = [
        has_next[k] @ (sparse.eye(n, k=1) - sparse.eye(n)) / spacing[k] for k, n in enumerate(shape)
    ]
    back = [
        has_both[k] @ (sparse.eye(n) - sparse.eye(n, k=-1)) / spacing[k]
        for k, n in enumerate(shape)
    ]
    first = [of((0, along(**{f"a{a}": forward[a]})), (1 + a, -along())) for a in axes]
    second = [of((1 + a, along(**{f"a{a}": back[a]}))) for a in axes]
    for a, b in itertools.permutations(axes, 2):
        one = along(**{f"a{a}": has_next[a], f"a{b}": forward[b]})
        other = along(**{f"a{a}": forward[a], f"a{b}": has_next[b]})
        second.append(of((1 + a, one / 2), (1 + b, other / 2)))
    return sparse.vstack(first), sparse.vstack(second)


def by_admm(f, weight, ratio, spacing):
    """Return the minimiser and the minimum. `f` has its channels first."""
    channels, pixels, penalty = len(f), f[0].size, 3.0
    both, data = operators(f.shape[1:], spacing), f.reshape(channels, -1).T
    take = sparse.eye(pixels, both[0].shape[1])
    factors = splu((take.T @ take + penalty * sum(k.T @ k for k in both)).tocsc())
    radii = [np.ravel(weight * share + 0 * f[0])[:, np.newaxis] for share in (1, ratio)]
    splits, multipliers = ([np.zeros((k.shape[0], channels)) for k in both] for _ in range(2))

    def lengths(field):
        return np.sqrt(np.sum(field.reshape(-1, pixels, channels) ** 2, axis=(0, 2)))[:, np.newaxis]

    for _ in range(2500):
        pull = sum(k.T @ (z - y) for k, z, y in zip(both, splits, multipliers, strict=True))
        x = factors.solve(take.T @ data + penalty * pull)
        for n, k in enumerate(both):
            moved = k @ x + multipliers[n]
            kept = np.maximum(1 - radii[n] / penalty / (lengths(moved) + 1e-300), 0)
            splits[n] = (moved.reshape(-1, pixels, channels) * kept).reshape(moved.shape)
            multipliers[n] = moved - splits[n]
    variation = sum(np.sum(r * lengths(k @ x)) for r, k in zip(radii, both, strict=True))
    return x[:pixels].T.reshape(f.shape), np.sum((x[:pixels] - data) ** 2) / 2 + variation


@pytest.mark.parametrize(
    ("shape", "spacing", "is_weighted"),
    [
        ((1, 7, 19), None, False),
        ((3, 6, 16), None, True),
        ((1, 1, 17), None, False),
        ((1, 15, 1), None, True),
        ((1, 2, 13), None, False),
        ((1, 4, 3, 17), (2.5, 1, 1.5), True),
        ((2, 5, 4, 3), (1, 1, 1), False),
    ],
)
def test_it_reaches_the_minimum_that_admm_finds(shape, spacing, is_weighted):
    places = np.indices(shape).sum(axis=0)
    f = 0.03 * places + 0.3 * (places > 9) + RNG(0).normal(0, 0.05, shape)
    weight = 0.04 * (RNG(1).uniform(0.5, 1.5, shape[1:]) if is_weighted else 1)
    how = {"axes": "CZYX" if spacing else "CYX", "spacing": spacing, "data_range": 1}
    expected, minimum = by_admm(f, weight, 1.5, spacing or (1, 1))
    for tol in (1e-3, 1e-5):
        result = restore(f, "tgv", weight=weight, ratio=1.5, tol=tol, **how)
        assert -5e-5 < result.history[-1]["objective"] / minimum - 1 < tol + 2e-5
    # The objective is strongly convex in u, so its error bounds the distance.
    assert np.sum((result.image - expected) ** 2) / 2 < 3e-5 * minimum


@pytest.mark.parametrize("shape", [(20, 33), (6, 7, 8)])
def test_an_affine_image_stays_and_a_weight_of_zero_changes_nothing(shape):
    ramp = np.tensordot([0.01, 0.02, 0.03][: len(shape)], np.indices(shape), 1)
    result = restore(ramp, "tgv", channel_axis=None)
    assert result.converged
    np.testing.assert_allclose(result.image, ramp, atol=1e-4)
    f = noise.gaussian(ramp, 0.1, rng=0)
    np.testing.assert_allclose(denoise(f, "tgv", weight=0, channel_axis=None), f, atol=1e-6)


def test_it_beats_tv_on_ramps_with_an_edge():
    rows, columns = np.indices((64, 64))
    clean = np.where(np.hypot(rows - 32, columns - 32) < 18, 0.9 - rows / 80, columns / 70)
    f = noise.gaussian(clean, 0.05, rng=0)
    best = {
        name: max(
            metrics.psnr(clean, denoise(f, name, weight=w, data_range=1))
            for w in (0.03, 0.05, 0.08)
        )
        for name in ("tgv", "tv_l2")
    }
    assert best["tgv"] > best["tv_l2"] + 1.5


@pytest.mark.parametrize("shape", [(150, 40), (70, 5, 6)])
def test_threads_change_no_bit(monkeypatch, shape):
    f, how = RNG(0).random(shape), {"channel_axis": None, "tol": 1e-2}
    alone = denoise(f, "tgv", **how)
    monkeypatch.setattr("algorithms.solvers.tv.generalised._SAMPLES_A_THREAD", 1)
    for module in ("solvers.tv.generalised", "_core.threads"):
        monkeypatch.setattr(f"algorithms.{module}.thread_count", lambda: 3)
    np.testing.assert_array_equal(denoise(f, "tgv", **how), alone)
