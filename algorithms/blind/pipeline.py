"""The one pipeline of blind restoration: set aside, analyse, solve, finish, check."""

from dataclasses import replace

import numpy as np

from algorithms._core.progress import part_of
from algorithms._core.result import Restoration, timed
from algorithms._core.types import Planes
from algorithms.blind import schedules
from algorithms.blind.analyse import analyse, check_fits
from algorithms.blind.channels import noise_of_channels, related_channels
from algorithms.blind.checks import doubts, doubts_of_scene
from algorithms.blind.denoisers.dct import SlidingDct
from algorithms.blind.denoisers.nl_bayes import NonLocalBayes
from algorithms.blind.findings import findings
from algorithms.blind.finish import finish
from algorithms.blind.iteration import Denoiser
from algorithms.blind.problem import Options, Problem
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
    if options.thorough and (image.ndim == 4 or options.psf is not None):
        raise ValueError("thorough is for two-dimensional images without a psf")
    check_fits(options.noise, image, options.mask)
    times: dict[str, float] = {}
    with timed(times, "analyse"):
        # A periodic border would be lost in a crop.
        is_blurred = options.psf is not None
        axes = 0 if is_blurred and options.border == "periodic" else 3
        scene = Scene(image, options.mask, options.sensitivity > 0, axes)
        if not is_blurred:
            scene.demodulate()
        parts = related_channels(scene.planes, scene.mask)
    u, mask = np.empty_like(scene.planes), np.empty(scene.planes.shape, bool)
    problems, iterations, sparse, warnings = [], 0, 0.0, list(doubts_of_scene(scene))
    for index, channels in enumerate(parts):
        own = replace(
            options,
            mask=None if scene.mask is None else pick(scene.mask, channels),
            noise=options.noise if len(parts) == 1 else noise_of_channels(options.noise, channels),
        )
        with timed(times, "analyse"):
            problem = analyse(pick(scene.planes, channels), own)
        with timed(times, "restore"), part_of(index, len(parts)):
            how = _denoiser(problem, own), schedule or _schedule(problem, own)
            solution = solve(problem, *how, own.strength)
            result, seen = finish(problem, solution, own.strength), problem.observation
            u[channels], mask[channels] = map(seen.in_given_layout, (result, seen.mask))
        with timed(times, "check"):
            warnings += doubts(problem, result, own)
        problems.append(problem)
        iterations, sparse = max(iterations, solution.iterations), max(sparse, solution.sparse)
    mask = scene.whole_mask(mask)
    found = dict(findings(problems, scene, mask)) | ({"sparse": sparse} if is_blurred else {})
    warnings = list(dict.fromkeys(warnings))
    return Restoration(
        scene.whole_image(u), mask, found, iterations, times=times, warnings=warnings
    )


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
