"""A stopping rule for the solvers whose dual iterates are infeasible, and so give no gap."""

import math


def estimated_error(history: list[dict[str, float]], rounding: float, least: float = 0.0) -> float:
    """Estimate the objective's relative error by its change over the last half of the run.

    The two are equal if the error falls as 1/k, and in practice it falls faster. The error is
    relative to what the objective has above `least`.
    """
    last = history[-1]
    earlier = [n for n, each in enumerate(history) if 2 * each["iteration"] <= last["iteration"]]
    if not earlier:
        return math.inf
    values = [each["objective"] for each in history[earlier[-1] :]]
    return max(max(values) - min(values) - rounding, 0) / max(last["objective"] - least, 1e-30)
