"""What `tv_adaptive` and `tgv` gain over `tv_l2` on Set12, and what they cost."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from algorithms import denoise, metrics, noise
from benchmarks.harness import Row, best_time, duration
from experiments.data.catalogue import standard_sets
from experiments.data.images import clean_image
from tuning.photographs import FINDER, photograph
from tuning.tv_adaptive import best_single_psnr

_SIGMA = 25 / 255


def rows() -> Iterator[Row]:
    scores = []
    for seed, entry in enumerate(standard_sets()["set12"].values()):
        clean = clean_image(entry, FINDER.find(entry))
        f = noise.gaussian(clean, _SIGMA, rng=seed)
        adaptive = metrics.psnr(clean, denoise(f, "tv_adaptive", data_range=1))
        scores.append(
            [adaptive, *(best_single_psnr(clean, f, _SIGMA, m) for m in ("tgv", "tv_l2"))]
        )
    adaptive_scores, second_order, plain = np.transpose(scores)
    f = noise.gaussian(photograph(), _SIGMA, rng=0)
    solve = partial(denoise, f, data_range=1)
    usual = best_time(partial(solve, "tv_l2", weight=_SIGMA), clock=time.process_time)
    for work, own, least, run in (
        ("tv_adaptive, blind", adaptive_scores, 0.25, partial(solve, "tv_adaptive")),
        ("tgv at its best weight", second_order, 0, partial(solve, "tgv", weight=_SIGMA)),
    ):
        means = (f"{each.mean():.2f} dB" for each in (own, plain))
        gain = float(np.mean(own - plain))
        yield Row(
            f"{work}: gain",
            "tv_l2 at its best weight",
            next(means),
            next(means),
            gain,
            least,
            unit=" dB",
        )
        yield Row("its least gain on an image", "the same", "", "", min(own - plain), unit=" dB")
        seconds = best_time(run, clock=time.process_time)
        yield Row(
            "its time on Lena, over", "tv_l2", duration(seconds), duration(usual), seconds / usual
        )
