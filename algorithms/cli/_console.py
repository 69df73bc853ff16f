"""What the command says: result lines on standard output, all else on standard error."""

import json
import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from algorithms._core import progress

_PATIENCE_SECONDS = 1.0
_CONTROLS = "Cc", "Cs", "Zl", "Zp"
_DIRECTIONS = "".join(map(chr, (*range(0x202A, 0x202F), *range(0x2066, 0x206A))))


def say(text: str) -> None:
    print(f"tv-denoise: {printable(text)}", file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Escape what would steer a terminal. File names and headers can hold anything."""
    return "".join(
        ascii(sign)[1:-1]
        if unicodedata.category(sign) in _CONTROLS or sign in _DIRECTIONS
        else sign
        for sign in text
    )


def as_json(record: dict[str, Any]) -> str:
    """Return strict JSON, in which a number that is not finite is null."""
    return json.dumps(json.loads(json.dumps(record), parse_constant=lambda _: None))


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
