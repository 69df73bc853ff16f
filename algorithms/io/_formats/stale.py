"""Parts of metadata that show or locate the old samples, and so would be false in an output.

Each function returns what can stay, and adds the name of anything else to `dropped`.
"""

import re
import struct

from PIL import ExifTags, Image

EXIF_MARK = b"Exif\0\0"  # WebP and PNG leave it out, and JPEG needs it.
_THUMBNAIL_AT, _THUMBNAIL_LENGTH = 513, 514
_PHOTOSHOP_THUMBNAILS = (1033, 1036)
_XMP_PARTS = {
    rb"(?:xmp|xap):Thumbnails": "XMP thumbnail",
    rb"G?Container:Directory": "XMP list of appended media",
}


def after_the_end(rest: bytes) -> list[str]:
    """Name what follows a file's last structure, unless it is padding."""
    return ["data after the end of the image"] * bool(rest.strip(b"\0\xff\x1a \r\n"))


def fresh_exif(exif: bytes, tags: Image.Exif, dropped: list[str]) -> bytes:
    """Unlink and blank the thumbnail. Nothing moves, since a maker's note holds offsets."""
    if not (thumbnail := tags.get_ifd(ExifTags.IFD.IFD1)):
        return exif
    data = bytearray(exif.removeprefix(EXIF_MARK))
    order = "<" if data.startswith(b"II") else ">"
    [first] = struct.unpack_from(order + "I", data, 4)
    [count] = struct.unpack_from(order + "H", data, first)
    struct.pack_into("I", data, first + 2 + 12 * count, 0)
    start, length = thumbnail.get(_THUMBNAIL_AT), thumbnail.get(_THUMBNAIL_LENGTH)
    if isinstance(start, int) and isinstance(length, int) and data.startswith(b"\xff\xd8", start):
        data[start : start + length] = bytes(length * (start + length < len(data)))
    dropped.append("EXIF thumbnail")
    return EXIF_MARK + data


def fresh_xmp(xmp: bytes, dropped: list[str]) -> bytes:
    for element, name in _XMP_PARTS.items():
        start = re.search(rb"<(%s)[\s>]" % element, xmp)
        if start and (end := xmp.find(closing := b"</%s>" % start[1], start.end())) > 0:
            xmp = xmp[: start.start()] + xmp[end + len(closing) :]
            dropped.append(name)
    return xmp


def fresh_photoshop(resources: bytes, dropped: list[str]) -> bytes:
    """Leave the thumbnail out of Photoshop's resources, which also hold the IPTC data."""
    kept, start = [], 0
    while resources.startswith(b"8BIM", start) and start + 12 <= len(resources):
        size_at = start + 8 + resources[start + 6] // 2 * 2  # After a name of even length.
        size = int.from_bytes(resources[size_at : size_at + 4])
        if size_at + 4 + size > len(resources):  # It goes on in a JPEG's next segment.
            break
        end = size_at + 4 + size + size % 2
        if int.from_bytes(resources[start + 4 : start + 6]) in _PHOTOSHOP_THUMBNAILS:
            dropped.append("Photoshop thumbnail")
        else:
            kept.append(resources[start:end])
        start = end
    return b"".join([*kept, resources[start:]])
