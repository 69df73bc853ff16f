"""The constants of `nl_bayes`, for four kinds of case and, by interpolation, all between.

They come from an evolution-strategy search on crops of eight images that are not on the
leaderboard: Goldhill, Boat, Man, Barbara, Berkeley 148026, and scikit-image's camera,
astronaut and coffee. A pair runs geometrically from the first pass to the last.
"""

import numpy as np

Recipe = dict[str, float]

# The names are those of `Pass`, and: `tension` and `smoothing` (a TV weight over σ) of the start;
# `feedback`, the share of the removed noise that the patch model sees; `inflation` of the noise's
# variance; and `relaxation`, which lengthens the step at holes when there is no other noise.
# Columns: 60 % impulses, 90 % impulses, Gaussian noise, 50 % impulses over Gaussian noise.
CONSTANTS: dict[str, tuple[float | tuple[float, float], ...]] = {
    "passes": (7, 6, 3, 5),
    "side": ((8, 6.6), (9.8, 11), (9.1, 6.9), (9, 6.2)),
    "stride": ((7.4, 5), (8, 6.6), 5, (8, 5)),
    "neighbours": ((98, 42), 100, (70, 59), 100),
    "ridge": ((0.021, 0.017), (0.0013, 0.008), 0.01, 0.009),
    "shrinkage": ((0.12, 0.057), (2.4, 0.33), (0.033, 0.017), (0.17, 0.008)),
    "floor": (4.2e-5, 2.6e-5, 2.8e-6, 2e-5),
    "length": (0.95, 1.03, 96, 0.87),
    "smoothness": (0.97, 1.2, 1.5, 1.2),
    "falloff": ((0.49, 15), (0.43, 3.7), (0.035, 3), (0.053, 12)),
    "taper": (0.39, 0.13, 0.57, 1.16),
    "trust": (0.65, 0.51, 1.5, 1.5),
    "tension": (5, 0.75, 1, 1),
    "smoothing": (0.6, 0.6, 0.51, 0.6),
    "feedback": (1, 1, (0.19, 0.009), (1, 0.043)),
    "inflation": (1, 1, (2.06, 1.04), (1.49, 1.32)),
    "relaxation": (1.8, 1.8, 1, 1),
    "vectors": (1, 1, 2, 1),
    "reach": (1, 1, 1, 1),
    "nearness": (1e-6, 1e-6, 1e-6, 1e-6),
    "sharpness": (1e-6, 1e-6, 1e-6, 1e-6),
    "memory": (1e-6, 1e-6, 1e-6, 1e-6),
    "left": (1, 1, 1, 1),
    "glance": (1e-6, 1e-6, 1e-6, 1e-6),
}
# What `thorough` changes in each column.
THOROUGH: tuple[dict[str, float | tuple[float, float]], ...] = (
    {},
    {},
    {"passes": 9, "reach": 2, "nearness": 0.012, "sharpness": (0.4, 0.4), "memory": 0.5, "smoothness": 1.5, "side": (10, 6), "stride": 4, "vectors": 2, "neighbours": (71.7, 32), "ridge": (0.046, 0.0145), "shrinkage": (0.0495, 0.0286), "floor": 5.79e-06, "length": 40, "falloff": (0.256, 2.91), "taper": (0.314, 1.03), "trust": (1.38, 0.838), "feedback": (0.3, 0.09), "inflation": (1.5, 1.05), "left": 0.46, "glance": (0.363, 0.0543)},
    {},
)
# Where wholly correlated noise departs from the third column. More of it survives in the estimate
# that the groups are modelled on. These were chosen on PolyU and on simulated noise.
_CORRELATED: dict[str, tuple[float, float]] = {
    "side": (7, 6.4),
    "neighbours": (90, 90),
    "feedback": (0.1, 0.009),
    "inflation": (3, 1.4),
}


def at_progress(constants: dict[str, float | tuple[float, float]], progress: float) -> Recipe:
    """Return the constants with each pair run geometrically, from 0 (first) to 1 (last)."""
    ends = {name: np.broadcast_to(value, 2) for name, value in constants.items()}
    return {name: float(a * (b / a) ** progress) for name, (a, b) in ends.items()}


def recipe(density: float, colour: float | None, progress: float = 0.0, thorough: bool = False) -> Recipe:
    """Return the constants at a `progress` from 0 (first pass) to 1 (last).

    `colour` runs from 0 for white noise to 1, and is None if there are only impulses.
    """
    blend: tuple[float, ...]
    if colour is not None:
        share = min(density / 0.5, 1)
        blend = 0, 0, 1 - share, share
    else:
        share = float(np.clip((density - 0.6) / 0.3, 0, 1))
        blend = 1 - share, share, 0, 0
    constants = {}
    for name, by_case in CONSTANTS.items():
        correlated = _CORRELATED.get(name, by_case[2])
        if thorough:
            by_case = tuple(c.get(name, usual) for c, usual in zip(THOROUGH, by_case, strict=True))
        logarithms = np.log([np.broadcast_to(value, 2) for value in by_case])
        if colour:
            logarithms[2] += colour * (np.log(correlated) - logarithms[2])
        constants[name] = float(np.exp(blend @ logarithms @ (1 - progress, progress)))
    return constants
