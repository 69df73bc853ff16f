"""OME-XML names the files that hold its planes, so an output's must name the output.

Only the attributes in question are rewritten, as bytes. No XML parser runs, so the rest stays as
it is and no entity is expanded.
"""

import re
import uuid
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np

from algorithms.pages.page import Target, warn

_ATTRIBUTES = rb"""(?:[^<>"']|"[^<"]*+"|'[^<']*+')*+"""
_ROOT = re.compile(rb"<(?:\w++:)?OME(?=[\s>])%s>" % _ATTRIBUTES)
_FILE = re.compile(rb"(<(?:\w++:)?UUID(?=[\s>/])%s>)([^<]*+)" % _ATTRIBUTES)
_ELSEWHERE = re.compile(rb"<(?:\w++:)?BinaryOnly[\s/>]")
_VALUE = rb"""(\s%s\s*+=\s*+)("[^"]*+"|'[^']*+')"""
_UUID, _FILE_NAME, _TYPE, _BITS = (
    re.compile(_VALUE % name)
    for name in (b"UUID", b"FileName", b"(?:Pixel)?Type", b"SignificantBits")
)
_PIXELS = re.compile(rb"<(?:\w++:)?Pixels(?=[\s>])%s>" % _ATTRIBUTES)
_HASH = re.compile(rb"<((?:\w++:)?HashSHA1)>[^<]*+</\1>")
_TYPES = {"float32": "float", "float64": "double", "bool": "bit"}


def is_ome(description: bytes) -> bool:
    return bool(_ROOT.search(description))


def retyped(xml: bytes, dtype: np.dtype[Any]) -> bytes:
    """Return the description for samples of another type."""
    if dtype.name in ("float16", "int64", "uint64"):
        raise ValueError(f"OME-TIFF cannot hold {dtype.name} samples")
    name = _TYPES.get(dtype.name, dtype.name).encode()
    return _PIXELS.sub(lambda tag: _TYPE.sub(rb'\1"%s"' % name, _BITS.sub(b"", tag[0])), xml)


def renamed(xml: bytes, target: Target) -> bytes | None:
    """Return the description for the output, or None if none can be right."""
    if _ELSEWHERE.search(xml):
        warn("not carried over: the OME-XML, whose companion file names the noisy images")
        return None
    xml, hashes = _HASH.subn(b"", xml)
    if hashes:
        warn("not carried over: the OME-XML's hashes of the old planes")
    root = _ROOT.search(xml)
    assert root is not None
    own = found[2][1:-1] if (found := _UUID.search(root[0])) else None
    files = {found[2].strip() for found in _FILE.finditer(xml)}
    is_one_of_a_set = len(files) > 1
    if is_one_of_a_set:
        warn("its OME-XML names the other files of its set; denoise their folder into a new one")
    fresh = uuid.uuid4()

    def new(old: bytes) -> bytes:
        # The files of a set are written one by one, and must agree on each other's UUID.
        derived = uuid.uuid5(uuid.NAMESPACE_URL, old.decode("latin-1") + target.history)
        return (derived if is_one_of_a_set else fresh).urn.encode()

    def reference(found: re.Match[bytes]) -> bytes:
        tag, old = found[1], found[2].strip()
        if not is_one_of_a_set or old == own:
            name = quoteattr(target.name).encode("ascii", "xmlcharrefreplace")
            tag = _FILE_NAME.sub(lambda attribute: attribute[1] + name, tag)
        return tag + (found[2] if tag.endswith(b"/>") else new(old))

    start = _UUID.sub(lambda found: b'%s"%s"' % (found[1], new(found[2][1:-1])), root[0])
    return xml[: root.start()] + start + _FILE.sub(reference, xml[root.end() :])
