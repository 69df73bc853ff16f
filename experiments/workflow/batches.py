"""Sharing images out among jobs, so that a job's start is a small part of its time."""

import hashlib
from collections.abc import Iterator, Mapping

# Samples of all cases in a job: 64 gray images of 512×512 pixels with one noise draw each.
SAMPLES_A_JOB = 1 << 24
# Outside programs are often slow, and then more jobs keep more cores busy.
SAMPLES_A_PROGRAM_JOB = 1 << 22
# Opening and scoring a case costs as much as this many samples do.
LEAST_SAMPLES = 64 * 64


def split(work: Mapping[str, int], most: int, depth: int = 0) -> Iterator[tuple[str, list[str]]]:
    """Yield batches of names whose work is at most `most`, each with a string of bits as its key.

    Names are halved by the bits of their hash, so a new image disturbs only its own batch.
    """
    if len(work) == 1 or 0 < sum(work.values()) <= most:
        yield "", list(work)
    elif work:
        halves: list[dict[str, int]] = [{}, {}]
        for name, amount in work.items():
            digest = int.from_bytes(hashlib.sha256(name.encode()).digest())
            halves[digest >> depth & 1][name] = amount
        for bit, half in enumerate(halves):
            yield from ((f"{bit}{key}", names) for key, names in split(half, most, depth + 1))
