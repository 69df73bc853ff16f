"""Checks that run in a process of their own, under limits. Each prints what it counted."""

import json
import logging
import os
import random
import resource
import signal
import warnings
from collections import Counter
from pathlib import Path

import imagecodecs
import numpy as np
import psutil
import tifffile
from PIL import Image

from algorithms import io
from algorithms.io._registry import FORMATS

IMAGE = np.random.default_rng(0).integers(0, 256, (100, 110), np.uint8)
MUTANTS, SECONDS, BYTES = 120, 200, 1 << 30


def files_of(path):
    return {p: p.read_bytes() for p in [path, *path.rglob("*")] if p.is_file()}


def fill_the_disk():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    unlimited, refusals = resource.getrlimit(resource.RLIMIT_FSIZE), Counter()
    for format in FORMATS:
        path = Path(f"image{format.endings[0]}")
        io.write(path, IMAGE)
        size = max(map(len, files_of(path).values()))
        io.write(path, ~IMAGE)
        old = files_of(path)
        # DICOM's identifiers vary in length, so its last bytes are not always there.
        last = size - 20 * (format.name == "DICOM")
        for room in {*range(0, last, size // 30), *range(last - 12, last)}:
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, unlimited[1]))
            try:
                io.write(path, IMAGE)
            except ValueError as error:
                assert str(error) == f"cannot write {path}: file too large"
                refusals[format.name] += 1
            resource.setrlimit(resource.RLIMIT_FSIZE, unlimited)
            assert files_of(path) == old and not list(Path().glob(".*")), (path, room)
    print(json.dumps(refusals))


def originals():
    small = IMAGE[:6, :8]
    yield "raw.pgm", b"P5 # a\r4 2\n4095\n" + bytes(16) + b"P4\n9 1\n\x80\x80"
    yield "plain.ppm", b"P3\n2 1 #b\n300\n1 2 3 # c\n4 5 6\nP1 2 2 0110"
    yield "deep.png", bytes(imagecodecs.apng_encode(np.uint16([small, ~small])))
    tags = [(42113, "s", 0, "-9999"), (34682, "s", 0, "HV=5"), (50844, "d", 2, (1, 2))]
    tifffile.imwrite("tags.tif", small.astype(np.int16), extratags=tags, metadata=None)
    xml = (
        '<OME UUID="urn:uuid:1"><TiffData><UUID FileName="a.tif">urn:uuid:1</UUID></TiffData></OME>'
    )
    tifffile.imwrite("set.ome.tif", small, description=xml, metadata=None)
    palette = np.uint16([range(0, 65536, 256)] * 3)
    tifffile.imwrite("lut.tif", np.array([small] * 2), imagej=True, colormap=palette)
    Image.fromarray(small).save("two.gif", save_all=True, append_images=[Image.fromarray(~small)])
    made = ["tags.tif", "set.ome.tif", "lut.tif", "two.gif"]
    for ending in (".npy", ".nii", ".mrc", ".dcm", ".fits", ".h5"):
        io.write(name := f"small{ending}", small)
        made.append(name)
    yield from ((name, Path(name).read_bytes()) for name in made)


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice((1, 1, 2, 5))):
        at = rng.randrange(min(len(data), rng.choice((60, 400, 10_000))))
        words = [b"\xff" * 4, b"\0" * 4, b"99999999999", b"#", b"<", b'"', b"-1", b" " * 3000, b""]
        new = rng.choice([rng.randbytes(1), rng.randbytes(1), rng.choice(words)])
        data[at : at + rng.choice((len(new), len(new), 1))] = new
    return bytes(data[: rng.randrange(len(data))] if rng.random() < 0.1 else data)


def fuzz():
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    os.fsync = os.fstat  # Waiting for the disk would take as long as all the rest.
    files = dict(originals())
    # Patterns that would take a careless regular expression quadratic time, or worse.
    for text in ("<OME " + '"a" ' * 50_000, "<OME>" + "<UUID " * 50_000, "<OME>" + "<a:" * 99_999):
        tifffile.imwrite("long.tif", IMAGE, description=text, metadata=None)
        files[f"{len(files)}.tif"] = Path("long.tif").read_bytes()
    files["long.pgm"] = b"P5" + b" #" * 100_000 + b"\n1 1 255\n\0"
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + BYTES,) * 2)

    rng, outcomes = random.Random(0), {}
    for name, data in files.items():
        counts = outcomes[name] = {"read": 0, "refused": 0}
        count = MUTANTS if len(data) < 10_000 else 12
        for content in (data, data[:9], *(mutated(data, rng) for _ in range(count))):
            Path(name).write_bytes(content)
            try:
                io.write(name, io.read(name, max_pixels=1e6))
                counts["read"] += 1
            except ValueError as error:
                message = str(error)
                assert name in message and "\n" not in message and "memory" not in message, message
                counts["refused"] += 1
    print(json.dumps(outcomes))
