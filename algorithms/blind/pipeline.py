"""The one pipeline of blind restoration: set aside, analyse, solve, finish, check."""

from dataclasses import replace
from functools import partial

import numpy as np

from algorithms._core.progress import part_of
from algorithms._core.result import Restoration, timed
from algorithms._core.types import Array, Mask, Planes
from algorithms.blind import schedules
from algorithms.blind.analyse import analyse, check_fits
from algorithms.blind.channels import noise_of_channels, related_channels
from algorithms.blind.checks import doubts, doubts_of_scene
from algorithms.blind.denoisers.dct import SlidingDct
from algorithms.blind.denoisers.nl_bayes import NonLocalBayes
from algorithms.blind.findings import findings
from algorithms.blind.finish import finish
from algorithms.blind.iteration import Denoiser
from algorithms.blind.problem import Options, Problem, Restored
from algorithms.blind.schedules import Schedule
from algorithms.blind.solve import solve
from algorithms.estimation._observation import pick
from algorithms.estimation._scene import Scene


def restore_blindly(
    image: Planes, options: Options, schedule: Schedule | None = None
) -> Restoration:
    """Estimate whatever the options leave open, and restore an image or a volume.

    The tuning scripts pass a `schedule` of their own.
    """
    first = np.s_[:, 0] if options.is_series else ...
    if options.thorough and (image[first].ndim == 4 or options.psf is not None):
        raise ValueError("thorough is for two-dimensional images without a psf")
    if options.rician:
        _check_magnitude(image, options)
    times: dict[str, float] = {}
    with timed(times, "analyse"):
        # A periodic border would be lost in a crop, and so would a frame.
        is_blurred = options.psf is not None
        axes = 0 if is_blurred and options.border == "periodic" else image[first].ndim - 1
        scene = Scene(image, options.mask, options.sensitivity > 0, axes)
        # A coloured overlay does not make a gray scene one of several channels.
        check_fits(
            options.noise, scene.planes[first], None if scene.mask is None else scene.mask[first]
        )
        if not is_blurred:
            scene.demodulate()
        named = _remove_pattern(scene, options)
        parts = related_channels(scene.planes, scene.mask)
    u, mask = np.empty_like(scene.planes), np.empty(scene.planes.shape, bool)
    results, restore = [], partial(_restore_image, schedule=schedule, times=times)
    for index, channels in enumerate(parts):
        own = replace(
            options,
            # The floor is read from a whole restoration, and a low strength is applied after that.
            strength=max(options.strength, 1) if options.rician else options.strength,
            mask=None if scene.mask is None else pick(scene.mask, channels),
            noise=options.noise if len(parts) == 1 else noise_of_channels(options.noise, channels),
        )
        with part_of(index, len(parts)):
            if options.is_series:
                from algorithms.blind.series import restore_series  # Late, to save start-up time.

                results.append(restore_series(pick(scene.planes, channels), own, restore, times))
            else:
                results.append(restore(pick(scene.planes, channels), own, None))
        u[channels], mask[channels] = results[-1].image, results[-1].mask
    if options.rician:
        named |= _remove_floor(scene.planes, u, mask, options)
    mask = scene.whole_mask(mask)
    found = dict(findings(results, scene, mask, options)) | named
    warnings = [*doubts_of_scene(scene), *(doubt for each in results for doubt in each.warnings)]
    if named.get("pattern_deviation") == 0:
        warnings.append(f"no pattern of the kind {options.pattern} stands out from the scene")
    iterations = max(each.iterations for each in results)
    return Restoration(
        scene.whole_image(u),
        mask,
        found,
        iterations,
        times=times,
        warnings=[*dict.fromkeys(warnings)],
    )


def _remove_pattern(scene: Scene, options: Options) -> dict[str, float]:
    """Subtract a named pattern from the scene, and return what was found."""
    if options.pattern is None:
        return {}
    from algorithms.estimation._patterns.remove import pattern_in  # Late, to save start-up time.

    pattern = pattern_in(scene.planes, scene.mask, options.pattern, options.zero or 0)
    scene.planes = scene.planes - pattern
    return {"pattern_deviation": float(pattern.std(dtype=float))}


def _check_magnitude(image: Planes, options: Options) -> None:
    if options.psf is not None:
        raise ValueError('noise="rician" cannot be combined with a psf')
    if options.zero is None or np.any(image < np.float32(options.zero)):
        kind = "is complex" if options.zero is None else "has negative values"
        raise ValueError(f'noise="rician" is for magnitudes, but the image {kind}')


def _remove_floor(given: Planes, u: Planes, mask: Mask, options: Options) -> dict[str, float]:
    """Turn the restored magnitudes into amplitudes in place, and return what was found."""
    from algorithms.blind.rician import without_floor  # Late, to save start-up time.

    zero, sigmas = np.float32(options.zero or 0), []
    for f, own, masked in zip(given, u, mask, strict=True):
        amplitude, sigma = without_floor(f - zero, own - zero, ~masked)
        own[:] = amplitude + zero
        if options.strength < 1:
            own[:] = np.where(masked, own, f + np.float32(options.strength) * (own - f))
        sigmas.append(sigma)
    return {"rician_sigma": max(sigmas)}


def _restore_image(
    image: Planes,
    options: Options,
    unevenness: Array | None,
    schedule: Schedule | None,
    times: dict[str, float],
) -> Restored:
    """Restore the related channels of an image or a volume."""
    with timed(times, "analyse"):
        problem = replace(analyse(image, options), unevenness=unevenness)
    with timed(times, "restore"):
        how = _denoiser(problem, options), schedule or _schedule(problem, options)
        solution = solve(problem, *how, options.strength)
        result, seen = finish(problem, solution, options.strength), problem.observation
    with timed(times, "check"):
        # A series is checked as a whole.
        warnings = [] if options.is_series else list(doubts(problem, result, options))
    u, mask = map(seen.in_given_layout, (result, seen.mask))
    return Restored(u, mask, problem, solution.iterations, warnings, solution.sparse)


def _denoiser(problem: Problem, options: Options) -> Denoiser:
    if not problem.is_volume:
        return SlidingDct() if options.fast else NonLocalBayes()
    from algorithms.blind.denoisers import volume  # Imported late, to save start-up time.

    kind = volume.SlidingDct3D if options.fast else volume.NonLocalBayes3D
    return kind(problem.spacing, problem.noise._between_slices)


def _schedule(problem: Problem, options: Options) -> Schedule:
    if problem.blur:
        usual = schedules.FAST_BLUR_PASSES if options.fast else schedules.BLUR_PASSES
        return schedules.BlurSchedule(options.passes or usual)
    if options.fast:
        return schedules.no_passes
    if problem.is_volume:
        return schedules.VolumeSchedule(options.passes)
    return schedules.ImageSchedule(options.passes, options.thorough)
