"""Time calls of `denoise` in whichever version of the package is on the path.

Each line of input holds two array files, for the noisy image and the result, a method and its
options. Each line of output is the call's processor time.
"""

import json
import sys
import time

import numpy as np

from algorithms import denoise


def main() -> None:
    for line in sys.stdin:
        noisy, restored, method, options = json.loads(line)
        f, start = np.load(noisy), time.process_time()
        u = denoise(f, method, data_range=1, **options)
        seconds = time.process_time() - start
        np.save(restored, u)
        print(seconds, flush=True)


if __name__ == "__main__":
    main()
