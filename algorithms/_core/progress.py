"""How far a long computation has come, for whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

listener: ContextVar[Callable[[float], object] | None] = ContextVar("listener", default=None)


def report(share_done: float) -> None:
    if listen := listener.get():
        listen(share_done)


@contextmanager
def unreported() -> Iterator[None]:
    """Keep a small part of the work from reporting as if it were the whole."""
    token = listener.set(None)
    try:
        yield
    finally:
        listener.reset(token)
