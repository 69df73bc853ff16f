"""Reading and writing image files. Every failure is a one-line ValueError that names the file."""

from pathlib import Path

from algorithms.io._atomic import replacing
from algorithms.io._formats import format_of
from algorithms.io._page import Page, fitted

MAX_PIXELS = 500_000_000
_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def read_pages(path: Path, max_pixels: float = MAX_PIXELS) -> list[Page]:
    """Read every page. The file's content decides the format; its header, whether it is too big."""
    try:
        with path.open("rb") as file:
            signature = file.read(4)
        if not signature:
            raise ValueError("the file is empty")
        if signature in _TIFF_SIGNATURES:
            from algorithms.io._tiff import read_tiff

            return read_tiff(path, max_pixels)
        from algorithms.io._pillow import read_with_pillow

        return read_with_pillow(path, max_pixels)
    except Exception as error:  # Decoders raise every kind of exception on damaged files.
        raise ValueError(f"cannot read {path}: {cause_of(error)}") from error


def write_pages(path: Path, pages: list[Page]) -> None:
    """Write atomically in the format that the name asks for, and warn of what that loses."""
    format = format_of(path)
    try:
        pages = [fitted(page, format) for page in pages]
        with replacing(path) as temporary:
            if format.name == "TIFF":
                from algorithms.io._tiff import write_tiff

                write_tiff(temporary, pages)
            else:
                from algorithms.io._pillow import write_with_pillow

                write_with_pillow(temporary, pages, format)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot write {path}: {cause_of(error)}") from error


def cause_of(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror.lower()
    if isinstance(error, MemoryError):
        return "out of memory"
    text = " ".join(str(error).split())
    return text if type(error) is ValueError else f"{text or 'no details'} ({type(error).__name__})"
