"""A container's other contents stay on disk, and are copied from there when it is written."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Template:
    """A container, with the state in which it was read of the file that describes it."""

    path: Path
    _described_in: Path
    _state: tuple[int, int]

    @classmethod
    def of(cls, path: Path, described_in: Path) -> "Template":
        return cls(path.resolve(), described_in.resolve(), _state_of(described_in))

    def checked(self) -> Path:
        if not self._described_in.exists() or _state_of(self._described_in) != self._state:
            raise ValueError(
                f"its other contents come from {self.path}, which has changed; read that again"
            )
        return self.path


def _state_of(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns
