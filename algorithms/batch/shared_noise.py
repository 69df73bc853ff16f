"""One estimate of the noise for many pages, which is steadier than one for each."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from algorithms._core.dispatch import find_method
from algorithms._core.options import options_of
from algorithms._core.scaling import Frame
from algorithms._core.types import Mask
from algorithms.batch.slab import Slab

if TYPE_CHECKING:
    from algorithms.estimation._noise.compare import Measured
    from algorithms.estimation._noise.model import NoiseModel


def finds_its_noise(method: str, options: dict[str, Any]) -> bool:
    told = any(
        options.get(name) is not None for name in ("noise", "sigma", "peak", "psf", "pattern")
    )
    return "noise" in options_of(find_method(method)) and not told


def noise_of(
    numbers: list[int],
    slab: Callable[[list[int]], Slab],
    options: dict[str, Any],
    mosaic: bool = False,
) -> "NoiseModel | None":
    """Measure a sample of these pages, as a method with these options would."""
    from algorithms.estimation._noise.volume import measure_volume, sampled_slices

    rows, columns = slab(numbers[:1]).pages[0].pixels.shape[:2]
    sample = slab([numbers[k] for k in sampled_slices(len(numbers), rows * columns)])
    if sample.is_empty:
        return None
    return measure_volume(*_to_measure(sample, options), options.get("fast", False), mosaic)


def noise_of_image(slab: Slab, options: dict[str, Any]) -> "NoiseModel":
    """Measure one page, as a method with these options would."""
    from algorithms.blind.analyse import noise_of_scene

    frame, mask, override, sensitivity = _to_measure(slab, options)
    noise = noise_of_scene(frame.planes, mask, override, sensitivity, options.get("fast", False))
    return noise._unscaled(frame.offset, frame.span)


def shared_noises(
    numbers: list[int], slab: Callable[..., Slab], options: dict[str, Any]
) -> dict[int, "NoiseModel"]:
    """Return the noise of each page whose own agrees with that of others."""
    if len(numbers) < 2:
        return {}
    from algorithms.estimation._noise.compare import measure_image

    alike: dict[Any, dict[int, Measured]] = defaultdict(dict)
    for number in numbers:
        [page] = (one := slab([number])).pages
        if one.is_empty or page.pixels.dtype.kind == "c":
            continue
        if (own := measure_image(*_to_measure(one, options))).noise:
            alike[page.pixels.shape, page.pixels.dtype, page.scaling][number] = own
    noises: dict[int, NoiseModel] = {}
    for rest in alike.values():
        while rest:
            middle = sorted((own.sigma, n) for n, own in rest.items())[len(rest) // 2][1]
            noise, like = rest[middle].noise, slab([middle]).pages[0]
            group = {n: rest.pop(n) for n in list(rest) if n == middle or rest[n].agrees(noise)}
            if len(group) > 1:
                shared = noise_of(list(group), partial(slab, like=like), options, noise.mosaic)
                noises |= {n: shared for n, own in group.items() if shared and own.agrees(shared)}
    return noises


def _to_measure(slab: Slab, options: dict[str, Any]) -> tuple[Frame, Mask | None, float, float]:
    from algorithms.blind.analyse import floor_override

    frame, mask = slab.frame(with_gaps=True).tamed(), slab.mask()
    flags, override = (
        None if mask is None else frame.mask(mask),
        floor_override(options.get("strength", 1)),
    )
    return frame, flags, override, options.get("sensitivity", 1)
