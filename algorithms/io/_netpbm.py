"""PGM and PPM files whose white is not 255, which Pillow rescales or cuts to 8 bits."""

import re
from pathlib import Path

import numpy as np

from algorithms.io._page import Page

_HEADER = re.compile(rb"P([2356])" + rb"(?:\s|#[^\n]*\n)+(\d+)" * 3 + rb"\s")


def read_deep(path: Path) -> Page | None:
    data = path.read_bytes()
    header = _HEADER.match(data)
    if header is None or header[4] == b"255":
        return None
    kind, columns, rows, white = map(int, header.groups())
    shape = (rows, columns, 3) if kind in (3, 6) else (rows, columns)
    dtype, body = np.dtype(">u2" if white > 255 else "u1"), data[header.end() :]
    if kind < 5:
        samples = np.array(re.sub(rb"#[^\n]*", b"", body).split()).astype(dtype)
    else:
        samples = np.frombuffer(body, dtype, len(body) // dtype.itemsize)
    if samples.size < np.prod(shape):
        raise ValueError("the file is truncated")
    pixels = samples[: np.prod(shape)].reshape(shape).astype(dtype.newbyteorder("="))
    return Page(
        pixels, "rgb" if len(shape) == 3 else "gray", data_range=None if white == 65535 else white
    )


def write_deep(path: Path, page: Page) -> None:
    rows, columns = page.pixels.shape[:2]
    white = int(page.data_range or 65535)
    header = f"P{6 if page.model == 'rgb' else 5}\n{columns} {rows}\n{white}\n"
    path.write_bytes(header.encode() + page.pixels.astype(">u2" if white > 255 else "u1").tobytes())
