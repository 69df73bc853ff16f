"""The choice of a solver for ℓ1-TV and ℓ2-TV."""

from copy import deepcopy
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from algorithms._core.abilities import Abilities, InputFacts, rounded_up
from algorithms._core.result import Restoration
from algorithms._core.types import Array, Mask
from algorithms.methods._shared.impulses import with_given_mask
from algorithms.solvers.tv.primal_dual import solve
from algorithms.solvers.tv.problem import Problem
from algorithms.solvers.tv.state import NO_FLOOR, State

# Gaps would send a plain image to the solver for masks and blurs, which is many times slower.
TV_ABILITIES = Abilities(fills_gaps_only_with=("mask", "psf"), bytes_per_voxel=48)

_Variables = TypeVar("_Variables")


def minimise_tv(
    problem: Problem,
    tol: float,
    max_iter: int,
    mask: Mask | None,
    psf: Array | None,
    border: str,
    start: Any,
) -> Restoration:
    """Take the fused sweep, of an image or a volume, unless there is a blur or a mask."""
    f, floor = problem.f, np.float32(problem.floor)
    if psf is None and mask is None and border != "periodic":
        if problem.l1 and problem.floor > NO_FLOOR:
            # Above the floor the two ℓ1 terms differ by a constant, and clipping adds no TV.
            problem = replace(problem, f=np.maximum(f, floor))
        result, state = solve(problem, tol, max_iter, start and copy_of(start, State, f.shape))
        if problem.l1 and problem.floor > NO_FLOOR:
            np.maximum(result.image, floor, out=result.image)
            constant = float(np.sum(problem.f - f, dtype=float))
            for record in result.history:
                record["objective"] += constant
        return result._with_variables(state)
    from algorithms.solvers.operators.convolution import Blur
    from algorithms.solvers.tv.admm import Deconvolution, Splits

    (f, missing), blur = with_given_mask(f, mask), Blur(psf, f.shape, border)
    kind: dict[str, Any] = {"isotropic": problem.isotropic, "spacing": problem.spacing}
    admm = Deconvolution(f, missing, blur, l1=problem.l1, floor=problem.floor, **kind)
    if start:
        admm.start_from(copy_of(start, Splits, admm.splits.shape), problem.weight)
    result = admm.solve(problem.weight, tol, max_iter)
    result.mask = missing if missing.any() else None
    return result._with_variables(admm.splits)


def floor_of(facts: InputFacts, nonnegative: bool) -> float:
    if nonnegative and facts.is_complex:
        raise ValueError("nonnegative is for real images, but this one is complex")
    return rounded_up(facts.zero) if nonnegative else NO_FLOOR


def copy_of(start: Any, kind: type[_Variables], shape: tuple[int, ...]) -> _Variables:
    """Return the variables with which an earlier solve ended, if they fit this problem."""
    if not isinstance(start, kind) or start.shape != shape:  # type: ignore[attr-defined]
        raise ValueError("start comes from another solver: another method, axes, mask or psf")
    return deepcopy(start)
