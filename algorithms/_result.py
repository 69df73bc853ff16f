"""Where pickles of version 0.1.0 look for their class."""

from algorithms._core.result import Restoration

__all__ = ["Restoration"]
