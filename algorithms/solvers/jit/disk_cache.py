"""Guards on Numba's disk cache, which would run damaged machine code as it finds it.

They use private attributes. Where those are gone, `compiler` does without a cache.
"""

import hashlib
import pickle
from contextlib import suppress
from typing import Any


def guarded(dispatcher: Any) -> Any:
    """Return a caching dispatcher that loads only the code that it saved."""
    cache = dispatcher._cache
    cache._cache_file = _SealedFile(cache._cache_file)
    dispatcher._cache = _OptionalCache(cache)
    return dispatcher


class _SealedFile:
    """Stores each entry with a checksum, which is verified before LLVM sees the entry."""

    def __init__(self, file: Any) -> None:
        self._file = file

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

    def save(self, key: Any, entry: Any) -> None:
        data = self._file._dump((key, entry))
        self._file.save(key, (hashlib.sha256(data).digest(), data))

    def load(self, key: Any) -> Any:
        if (sealed := self._file.load(key)) is None:
            return None
        checksum, data = sealed
        if hashlib.sha256(data).digest() != checksum:
            raise ValueError("a cached kernel is damaged")
        own_key, entry = pickle.loads(data)
        # A damaged index, or a race between processes, may name the file of another signature.
        return entry if own_key == key else None


class _OptionalCache:
    """Wraps Numba's disk cache so that a damaged file or a full disk only costs a compilation."""

    def __init__(self, cache: Any) -> None:
        self._cache, self._was_unreadable = cache, False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return self._cache.load_overload(*arguments)
        except Exception:  # Unpickling a truncated file can raise anything.
            self._was_unreadable = True
            try:
                self._cache.flush()
            except OSError:
                self._cache.disable()  # Saving would read the damaged index too.
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):
            self._cache.save_overload(signature, result)
            if self._was_unreadable:
                # If a fresh entry is unreadable too, the fault is not in the file: let it raise.
                self._cache.load_overload(signature, result.target_context)
