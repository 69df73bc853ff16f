"""A better image from a state of ℓ2-TV: the regions that its dual field calls flat get their mean.

At the minimum the gradient is zero wherever the dual field is shorter than the weight. The field
converges sooner than the image, whose error is mostly ripples in those regions. The regions are
found by union-find (Tarjan 1975, "Efficiency of a good but not linear set union algorithm").
"""

from typing import Any

import numpy as np

from algorithms._core.types import Array, Planes
from algorithms.solvers.jit.compiler import inlined, kernel, plain_kernel
from algorithms.solvers.jit.simd import get, put
from algorithms.solvers.tv.problem import Problem
from algorithms.solvers.tv.state import State

_SHORTER = np.float32(1 - 2e-4)  # Above this share of its limit, a squared field has reached it.
_ACROSS, _DOWN, _DEEP = 1, 2, 4


def flattened(state: State, problem: Problem) -> Planes:
    channels, pixels = len(state.u), state.u[0].size
    u, px, py, pz = (
        each.reshape(channels, -1, *each.shape[-2:])
        for each in (state.u, state.px, state.py, state.py if state.pz is None else state.pz)
    )
    flat, parents = np.zeros_like(u), np.empty(pixels, np.int32 if pixels < 1 << 31 else np.int64)
    for c in range(channels):
        if c == 0 or not problem.isotropic:
            own = slice(None) if problem.isotropic else slice(c, c + 1)
            links = _links(px[own], py[own], pz[own], problem.weights, problem.isotropic)
            _find_regions(links.ravel(), u.shape[3], u[0, 0].size, parents)
        _average(u[c].ravel(), parents, flat[c].ravel())
    return np.maximum(flat, np.float32(problem.floor), out=flat).reshape(state.u.shape)


@kernel
def _links(px: Array, py: Array, pz: Array, weights: Array, isotropic: bool) -> Array:
    """Return for each pixel a bit for each direction in which the next pixel must equal it."""
    channels, slices, rows, columns = py.shape
    links, squares = np.empty((slices, rows, columns), np.uint8), np.empty((3, columns), np.float32)
    across, down, deep, is_volume = squares[0], squares[1], squares[2], np.float32(slices > 1)
    for line in range(slices * rows):
        z, i, radii = line // rows, line % rows, weights[min(line, len(weights) - 1)]
        squares.fill(0)
        for c in range(channels):
            for j in range(columns):
                across[j] += px[c, z, i, j + 1] * px[c, z, i, j + 1]
                down[j] += py[c, z, i, j] * py[c, z, i, j]
                deep[j] += is_volume * pz[c, z, i, j] * pz[c, z, i, j]
        for j in range(columns):
            x, y, w, limit = across[j], down[j], deep[j], _SHORTER * radii[j] * radii[j]
            if isotropic:
                x = y = w = x + y + w
            links[z, i, j] = _ACROSS * (x < limit) + _DOWN * (y < limit) + _DEEP * (w < limit)
        links[z, i, columns - 1] &= _DOWN + _DEEP
        for j in range(columns if i == rows - 1 else 0):
            links[z, i, j] &= _ACROSS + _DEEP
    return links


@plain_kernel
def _find_regions(links: Array, columns: int, area: int, parents: Array) -> None:
    """Give each pixel the number of its region's first, and that one minus the region's size."""
    first = before = 0
    for n in range(len(links)):
        first, before = first if before & _ACROSS else n, get(links, n)
        put(parents, n, first)
        if n >= columns and get(links, n - columns) & _DOWN:
            first = _joined(parents, first, get(parents, n - columns))
        if n >= area and get(links, n - area) & _DEEP:
            first = _joined(parents, first, get(parents, n - area))
    for n in range(len(links)):  # A parent comes before its children, and so is final.
        parent = get(parents, n)
        above = get(parents, parent)
        first = parent if above < 0 else above
        put(parents, n, first)
        put(parents, first, min(get(parents, first), 0) - 1)


@inlined
def _joined(parents: Array, first: int, other: int) -> int:
    """Join the region that starts at `first` with that of another pixel, and return its first."""
    own: Any = np.int64(other)
    while get(parents, own) != own:
        put(parents, own, get(parents, get(parents, own)))
        own = np.int64(get(parents, own))
    put(parents, max(first, own), min(first, own))
    return int(min(first, own))


@plain_kernel
def _average(u: Array, parents: Array, flat: Array) -> None:
    """`flat` is zero, and first sums the deviations from each region's first pixel, run by run."""
    current, total = 0, 0.0
    for n in range(len(u)):
        first = n if get(parents, n) < 0 else get(parents, n)
        if first != current:
            put(flat, current, get(flat, current) + total)
            current, total = first, 0.0
        total += get(u, n) - get(u, first)
    put(flat, current, get(flat, current) + total)
    for n in range(len(u)):
        parent = get(parents, n)
        mean = get(u, n) - get(flat, n) / np.float32(parent)
        put(flat, n, mean if parent < 0 else get(flat, parent))
