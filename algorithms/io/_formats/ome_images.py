"""Any pages as the images of the OME data model, whose axes are time, channels and depth."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from algorithms.pages.calibration import Channel
from algorithms.pages.geometry import Block
from algorithms.pages.page import warn
from algorithms.pages.page_cache import Pages

_WORDS = {"Z": "slices", "C": "channels", "T": "frames", "I": "separate images"}


def ome_images(pages: Pages, blocks: list[Block]) -> list[Block]:
    """Return blocks of like pages, each with an axis for each of T, C and Z and no other."""
    kinds = [(page.with_alpha_shape, page.pixels.dtype) for page in pages]
    rest = set(range(len(pages))).difference(*(block.numbers.flat for block in blocks))
    blocks = [*blocks, *(Block(np.array(n), "") for n in sorted(rest))]
    images: list[Block] = []

    def is_alike(block: Block) -> bool:
        return len({kinds[n] for n in block.numbers.flat}) == 1

    for block in blocks:
        for part in [block] if is_alike(block) else _by_channel(block):
            names = part.names if is_alike(part) else "I" * len(part.names)
            images += _apart(_named(replace(part, names=names)))
    return images


def _by_channel(block: Block) -> Iterator[Block]:
    """One image cannot hold channels of different types, such as a gray and a colour camera's."""
    if "C" not in block.names:
        yield block
        return
    own = block.calibration
    for c in range(block.length("C")):
        numbers = block.numbers.take([c], block.names.index("C"))
        yield replace(
            block, numbers=numbers, calibration=replace(own, channels=own.channels[c : c + 1])
        )


def _named(block: Block) -> Block:
    """The model has no axis of unknown meaning, so each takes a free one."""
    lengths, names = block.numbers.shape, list(block.names)
    free = [name for name in "TCZ" if name not in names]
    taken: list[str] = []
    for axis in reversed(range(len(names))):
        if names[axis] == "Q" and lengths[axis] > 1:
            names[axis] = free.pop() if free else "I"
            taken.insert(0, _WORDS[names[axis]])
    if taken:
        warn(
            f"nothing says what its pages are, so the output calls them {' of '.join(taken)}; "
            "`axes` names them"
        )
    return replace(block, names="".join(names).replace("Q", "I"))


def _apart(block: Block) -> Iterator[Block]:
    unrelated = [axis for axis, name in enumerate(block.names) if name == "I"]
    names = block.names.replace("I", "")
    absent = "".join(name for name in "TCZ" if name not in names)
    shape = [1] * len(absent) + [block.length(name) for name in names]
    each = np.moveaxis(block.numbers, unrelated, range(len(unrelated))).reshape(-1, *shape)
    for count, numbers in enumerate(each, 1):
        own = block.calibration
        if own.title and len(each) > 1:
            own = replace(own, title=f"{own.title} #{count}")
        if len(own.channels) != block.length("C"):
            own = replace(own, channels=())
        yield Block(numbers, absent + names, block.spacing, own)


def ome_xml(pages: Pages, images: list[Block]) -> bytes:
    """Describe a TIFF file that holds the pages of one image after another."""
    from tifffile import OmeXml

    xml = OmeXml(Creator="adaptive-tv")
    for image in images:
        page, own = pages[int(image.numbers.flat[0])], image.calibration
        rows, columns, samples = (*page.with_alpha_shape, 1)[:3]
        if page.pixels.dtype.name in ("float16", "int64", "uint64"):
            raise ValueError(f"OME-TIFF cannot hold {page.pixels.dtype.name} samples")
        facts: dict[str, Any] = {"Name": own.title} if own.title else {}
        for name, step in own.steps.items():
            facts["TimeIncrement" if name == "T" else f"PhysicalSize{name}"] = step
        facts["Channel"] = [_described(channel) for channel in own.channels]
        xml.addimage(
            page.pixels.dtype,
            (*image.numbers.shape, *page.with_alpha_shape),
            (image.numbers.size, 1, 1, rows, columns, samples),
            axes=image.names + "YXS"[: len(page.with_alpha_shape)],
            **{key: value for key, value in facts.items() if value},
        )
    return xml.tostring(declaration=True).encode("ascii", "xmlcharrefreplace")


def _described(channel: Channel) -> dict[str, Any]:
    facts = {
        "Name": channel.name,
        "Color": channel.colour
        and int.from_bytes(bytes.fromhex(f"{channel.colour}FF"), signed=True),
        "ExcitationWavelength": channel.excitation,
        "EmissionWavelength": channel.emission,
    }
    return {key: value for key, value in facts.items() if value}
