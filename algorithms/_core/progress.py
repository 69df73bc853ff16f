"""How far a long computation has come, for whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

listener: ContextVar[Callable[[float], object] | None] = ContextVar("listener", default=None)


def report(share_done: float) -> None:
    if listen := listener.get():
        listen(share_done)


@contextmanager
def part_of(index: int, count: int, parts: int = 1) -> Iterator[None]:
    """Let the block report as so many `parts`, from `index` on, of the work's `count`."""
    outer = listener.get()
    token = listener.set(outer and (lambda share: outer((index + share * parts) / count)))
    try:
        yield
        report(1)
    finally:
        listener.reset(token)


@contextmanager
def unreported() -> Iterator[None]:
    """Keep a small part of the work from reporting as if it were the whole."""
    token = listener.set(None)
    try:
        yield
    finally:
        listener.reset(token)
