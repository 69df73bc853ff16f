"""The choice of a solver for ℓ1-TV and ℓ2-TV."""

from algorithms._core.abilities import Abilities
from algorithms._core.result import Restoration
from algorithms._core.types import Array, Mask, Planes
from algorithms.methods._shared.impulses import with_given_mask
from algorithms.solvers.tv.primal_dual import solve

# Gaps would send a plain image to the solver for masks and blurs, which is many times slower.
TV_ABILITIES = Abilities(fills_gaps_only_with=("mask", "psf"), bytes_per_voxel=48)


def minimise_tv(
    image: Planes,
    weight: float | Array,
    l1: bool,
    tol: float,
    max_iter: int,
    isotropic: bool,
    mask: Mask | None,
    psf: Array | None,
    border: str,
    spacing: tuple[float, ...] | None,
) -> Restoration:
    """Take the fused sweep, of an image or a volume, unless there is a blur or a mask."""
    if psf is None and mask is None and border != "periodic":
        if image.ndim == 3:
            return solve(image, weight, l1=l1, tol=tol, max_iter=max_iter, isotropic=isotropic)
        from algorithms.solvers.tv.primal_dual_3d import solve_volume

        return solve_volume(image, weight, spacing, l1, tol, max_iter, isotropic)
    from algorithms.solvers.operators.convolution import Blur
    from algorithms.solvers.tv.admm import Deconvolution

    image, missing = with_given_mask(image, mask)
    blur = Blur(psf, image.shape, border)
    problem = Deconvolution(image, missing, blur, l1=l1, isotropic=isotropic, spacing=spacing)
    result = problem.solve(weight, tol, max_iter)
    result.mask = missing if missing.any() else None
    return result
