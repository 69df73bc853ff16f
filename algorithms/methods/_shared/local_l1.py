"""ℓ1-TV with a fixed λ on flagged samples only (Rojas 2012, section 3.1.5)."""

from collections.abc import Callable

import numpy as np

from algorithms._core.result import Restoration
from algorithms._core.types import Flags, Planes
from algorithms.methods._shared.iterations import Iterations
from algorithms.solvers import _irn

# The papers' λ for a sample that must keep its value.
_PINNED = 1e-6


def local_lambda(flags: Flags, value: float) -> Planes:
    """Return the diagonal of Λ: `value` at flagged samples, nearly zero elsewhere."""
    return np.where(flags, np.float32(max(value, _PINNED)), np.float32(_PINNED))


def fill_flagged(
    b: Planes,
    flags: Flags,
    weight: float = 10.0,
    iterations: int = 10,
    callback: Callable[[Planes], object] | None = None,
) -> Restoration:
    """Minimise ``Σ_flagged |u − b| / weight + TV(u)`` over the flagged samples."""
    if not flags.any():
        return Restoration(b, flags)
    lam = local_lambda(flags, weight)
    u = _irn.first_estimate(b, lam)
    loop = Iterations(iterations)
    for _ in loop:
        u, previous = _irn.local_step(b, u, lam), u
        loop.record(_irn.relative_change(u, previous))
        if callback:
            callback(u)
    return loop.result(np.where(flags, u, b), mask=flags)
