"""What the command says: result lines on standard output, all else on standard error."""

import json
import math
import statistics
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from algorithms._core import progress

_PATIENCE_SECONDS = 1.0
_EAGER = 1.5


def say(text: str) -> None:
    print(f"tv-denoise: {text}", file=sys.stderr, flush=True)


def as_json(record: dict[str, Any]) -> str:
    """Return strict JSON, in which a number that is not finite is null."""
    return json.dumps(json.loads(json.dumps(record), parse_constant=lambda _: None))


def as_line(record: dict[str, Any]) -> str:
    pages = record["pages"]
    is_volume = any(page["parameters"].get("volume") for page in pages)
    first = _pooled(pages) if is_volume else pages[0]
    parts = (
        [_finding(first["parameters"], *first["data_range"])]
        if "noise" in first["parameters"]
        else []
    )
    chosen = (
        f"{k} {first['parameters'][k]:.3g}"
        for k in ("weight", "sigma")
        if first["parameters"].get(k)
    )
    done = record["method"] if parts else " ".join([record["method"], *chosen])
    if record.get("deblurred"):
        done += " deblurred it" + " and" * bool(first["flagged"])
    if first["flagged"]:
        done += f" replaced {100 * first['flagged']:.3g} % of the samples"
    parts.append(f"{done} in {sum(page['seconds'] for page in pages):.2f} s")
    if "psnr_after" in first:
        parts.append(f"PSNR {first['psnr_before']:.2f} -> {first['psnr_after']:.2f} dB")
        if not math.isnan(first["ssim_after"]):
            parts.append(f"SSIM {first['ssim_before']:.3f} -> {first['ssim_after']:.3f}")
    count = f" ({len(pages)} pages; the first is described)" if len(pages) > 1 else ""
    if is_volume:
        spacing = ":".join(f"{side:.3g}" for side in first["parameters"]["spacing"] or (1, 1, 1))
        count = f" ({len(pages)} slices" if len(pages) > 1 else " (a slice"
        count += f" in 3-D, spacing {spacing})"
    return f"{record['input']} -> {record['output']}{count}: {'; '.join(parts)}"


def _pooled(pages: list[dict[str, Any]]) -> dict[str, Any]:
    """Describe the middle slice, but with the scores and the share of impulses of all."""
    slices = [page for page in pages if page["parameters"].get("volume")]
    pooled = dict(slices[len(slices) // 2])
    for name in ("flagged", "ssim_before", "ssim_after"):
        if pooled.get(name) is not None:
            pooled[name] = statistics.fmean(page[name] for page in slices)
    for name in pooled.keys() & {"psnr_before", "psnr_after"}:
        error = statistics.fmean(10 ** (-page[name] / 10) for page in slices)
        pooled[name] = -10 * math.log10(error) if error else math.inf
    return pooled


def _finding(found: dict[str, Any], black: float, white: float) -> str:
    if found["noise"] == "none":
        eager = found["strength"] >= _EAGER
        advice = "--method nl_bayes with a --sigma" if eager else f"--strength {_EAGER}"
        return f"found no noise (if you see some, try {advice})"
    span = white - black
    levels = [f"sigma {_figure(found['deviation'] * span)} levels"] if found["deviation"] else []
    if found["peak"]:
        levels[0] += " on average"
        levels.append(f"{_figure(span / found['peak'])} levels a photon")
    if found.get("excess", 1) > 1.05:
        levels.append(f"{found['excess']:.1f} times as strong where the blur is undone")
    if "correlated" in found["noise"]:
        levels.append(f"correlation {found['correlation']:.2f}")
    levels += [f"stripes of {_figure(s * span)} levels" for s in found["stripes"] if s]
    where = " in a Bayer mosaic" * found["mosaic"]
    return f"found {found['noise']}{where}" + (f" ({', '.join(levels)})" if levels else "")


def _figure(value: float) -> str:
    return f"{value:.0f}" if 100 <= value < 1e6 else f"{value:.3g}"


@contextmanager
def announcing_compilation() -> Iterator[None]:
    from numba.core import event

    class Announcer(event.Listener):
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                self.said = True
                say("compiling for this machine; later runs will start at once")

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


class ProgressBar:
    """Appears on a terminal once the work has taken a second."""

    def __init__(self, files: int) -> None:
        self._files, self._done = files, 0
        self._bar: Any = None
        self._timer = threading.Timer(_PATIENCE_SECONDS, self._show)

    def __enter__(self) -> "ProgressBar":
        self._token = progress.listener.set(self._update)
        if sys.stderr.isatty():
            self._timer.start()
        return self

    def __exit__(self, *_: object) -> None:
        progress.listener.reset(self._token)
        self._timer.cancel()
        if self._timer.is_alive():
            self._timer.join()
        if self._bar:
            self._bar.stop()

    def next_file(self) -> None:
        self._done += 1
        self._update(0)

    def _update(self, share_of_file: float) -> None:
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=self._done + share_of_file)

    def _show(self) -> None:
        from rich.console import Console
        from rich.progress import Progress, TimeElapsedColumn

        columns = (*Progress.get_default_columns()[:3], TimeElapsedColumn())
        console = Console(stderr=True)
        bar = Progress(
            *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
        )
        bar.add_task("Denoising", total=self._files, completed=self._done)
        bar.start()
        self._bar = bar
