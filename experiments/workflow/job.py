"""The command behind every rule: ``python -P job.py MODULE SPEC LOG``.

It calls ``experiments.MODULE.run`` with the dataclass that it takes, read from the file SPEC.
"""

import gc
import importlib
import json
import os
import sys
import time
import traceback
from pathlib import Path


def main(module: str, spec: str, log: str) -> int:
    # This copy of the packages comes first, even in a folder with an `experiments` of its own.
    sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
    # Snakemake limits the threads of BLAS, but not Numba's.
    os.environ["NUMBA_NUM_THREADS"] = os.environ.get("OMP_NUM_THREADS", "1")
    from pydantic import TypeAdapter

    from experiments.config.errors import UserError

    start = time.perf_counter()
    try:
        run = importlib.import_module(f"experiments.{module}").run
        fields = json.loads(Path(spec).read_bytes())
        run(TypeAdapter(run.__annotations__["spec"]).validate_python(fields))
    except Exception as error:
        details = traceback.format_exc()
        Path(log).write_text(details, "utf-8")
        print(f"Error: {error}" if isinstance(error, UserError) else details, file=sys.stderr)
        return 1
    Path(log).write_text(f"Finished in {time.perf_counter() - start:.2f} s\n", "utf-8")
    return 0


if __name__ == "__main__":
    # Collecting garbage while the libraries load, and at exit, is a quarter of a short job.
    gc.set_threshold(200_000)
    status = main(*sys.argv[1:])
    gc.freeze()
    sys.exit(status)
