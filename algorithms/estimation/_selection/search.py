"""Grid and golden-section searches for the ℓ2-TV weight of least risk, with warm-started solves.

The golden-section search is that of Kiefer (1953), "Sequential minimax search for a maximum".
"""

import math
from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from algorithms._core.result import Restoration
from algorithms._core.types import Planes
from algorithms.solvers.tv.primal_dual import continued
from algorithms.solvers.tv.problem import Problem
from algorithms.solvers.tv.state import State

Search: TypeAlias = Literal["golden", "grid"]

_GOLDEN = (math.sqrt(5) - 1) / 2  # The factor by which each step shrinks the bracket: 1/φ.
# The relative duality gap of a solve; set by hand. At ten times this, the solver's steps and the
# previous weight bias the risk.
FINAL_TOL = 1e-4
MAX_ITER = 5000  # The most iterations of one solve; set by hand.
_WIDEST_WEIGHT = 3  # The top of the default range, in units of sigma·√channels; set by hand.


def minimise(
    risk: Callable[[float], float], top: float, search: Search, steps: int
) -> tuple[float, list[dict[str, float]]]:
    """Return the weight in (0, top] of least risk, and a record of each one tried.

    A grid has `steps` even steps; a golden search narrows its bracket `steps` times and
    returns the middle.
    """
    tried: list[dict[str, float]] = []

    def evaluate(weight: float) -> float:
        tried.append({"weight": weight, "risk": risk(weight)})
        return tried[-1]["risk"]

    if search == "grid":
        return min((top * k / steps for k in range(1, steps + 1)), key=evaluate), tried
    low, high = 0.0, top
    left, right = high - _GOLDEN * top, _GOLDEN * top
    at_left = at_right = None
    for _ in range(steps):
        at_left = evaluate(left) if at_left is None else at_left
        at_right = evaluate(right) if at_right is None else at_right
        if at_left <= at_right:
            high, right, at_right = right, left, at_left
            left, at_left = high - _GOLDEN * (high - low), None
        else:
            low, left, at_left = left, right, at_right
            right, at_right = low + _GOLDEN * (high - low), None
    return (low + high) / 2, tried


def default_max_weight(sigma: float, channels: int) -> float:
    """Return the default upper bound of the search. Even flat images gain little beyond it."""
    return _WIDEST_WEIGHT * sigma * math.sqrt(channels)


class WeightPath:
    """Solves ℓ2-TV on one image for a sequence of weights, each warm-started from the last."""

    def __init__(self, image: Planes) -> None:
        self.image = image
        self._state, self._weight = State.start(image), 0.0

    def at(self, weight: float, tol: float, max_iter: int = MAX_ITER) -> Restoration:
        """Solve for `weight`. The next call overwrites the returned image."""
        # The dual field scales with the weight; the image follows within a few iterations.
        factor = np.float32(weight / self._weight if self._weight else 0)
        self._state.px *= factor
        self._state.py *= factor
        self._weight = weight
        return continued(Problem(self.image, weight), self._state, tol, max_iter)

    def best(
        self, risk: Callable[[float, Restoration], float], top: float, search: Search, steps: int
    ) -> Restoration:
        """Search for the weight of least `risk`, and solve there.

        The result's history lists the weights that were tried.
        """
        weight, tried = minimise(lambda w: risk(w, self.at(w, FINAL_TOL)), top, search, steps)
        result = self.at(weight, FINAL_TOL)
        result.parameters, result.history = {"weight": weight}, tried
        return result
