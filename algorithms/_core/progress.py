"""How far a long computation has come, for whoever listens."""

from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[float], object] | None] = ContextVar("listener", default=None)


def report(share_done: float) -> None:
    if listen := listener.get():
        listen(share_done)
