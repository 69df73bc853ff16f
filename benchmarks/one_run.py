"""Time and peak memory of one method on one stored array, in a process of its own."""

import hashlib
import json
import sys
import time

import numpy as np

from algorithms import denoise


def memory(field: str) -> int:
    # Linux only: the peak of `getrusage` would start from that of the parent.
    with open("/proc/self/status") as status:
        return next(1024 * int(line.split()[1]) for line in status if line.startswith(field))


def main(path: str, method: str) -> None:
    stored = np.load(path, mmap_mode="r")
    axis = -1 if stored.shape[-1] == 3 else None
    denoise(
        stored[: 128 if stored.ndim == 2 or axis else 8, :128],
        method,
        data_range=1,
        channel_axis=axis,
    )
    del stored
    before, f = memory("VmRSS"), np.load(path)
    times: list[float] = []
    while sum(times) < 6:
        start = time.perf_counter()
        u = denoise(f, method, data_range=1, channel_axis=axis)
        times.append(time.perf_counter() - start)
        digest = hashlib.sha256(u.data).hexdigest()
        del u
    print(json.dumps({"seconds": min(times), "bytes": memory("VmHWM") - before, "digest": digest}))


if __name__ == "__main__":
    main(*sys.argv[1:])
