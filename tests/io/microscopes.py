"""Small files in microscope makers' formats. Only CZI has a library that writes it."""

import struct
from pathlib import Path

import numpy as np


def write_czi(path, scenes):
    """Each scene has the axes TZCYX, and lies to the right of the one before."""
    from pylibCZIrw import czi

    with czi.create_czi(str(path)) as file:
        for number, scene in enumerate(scenes):
            for t, z, c in np.ndindex(scene.shape[:3]):
                place = {"T": t, "Z": z, "C": c}
                file.write(scene[t, z, c], (1000 * number, 0), place, scene=number)
        names = dict(enumerate(["DAPI", "GFP"][: scenes[0].shape[2]]))
        file.write_metadata(channel_names=names, scale_x=2e-7, scale_y=3e-7, scale_z=5e-7)


def write_lif(path, images):
    """Each image is a name, its axes such as TZCYX, and its uint16 samples."""
    numbers, steps = {"X": 1, "Y": 2, "Z": 3, "T": 4}, {"X": 2e-7, "Y": 3e-7, "Z": 5e-7, "T": 2}
    elements, blocks = [], []
    for k, (name, axes, samples) in enumerate(images):
        sides = dict(zip(axes, zip(samples.shape, samples.strides, strict=True), strict=True))
        count, stride = sides.pop("C", (1, 0))
        channels = "".join(
            f'<ChannelDescription DataType="0" ChannelTag="0" Resolution="16" Min="0" Max="65535" '
            f'NameOfMeasuredQuantity="{["DAPI", "GFP"][c]}" Unit="" LUTName="Green" '
            f'IsLUTInverted="0" BytesInc="{c * stride}" BitInc="0"/>'
            for c in range(count)
        )
        dimensions = "".join(
            f'<DimensionDescription DimID="{numbers[axis]}" NumberOfElements="{n}" Origin="0" '
            f'Length="{steps[axis] * (n - 1)}" Unit="m" BytesInc="{stride}" BitInc="0"/>'
            for axis, (n, stride) in sides.items()
        )
        elements.append(
            f'<Element Name="{name}"><Data><Image><ImageDescription><Channels>{channels}</Channels>'
            f"<Dimensions>{dimensions}</Dimensions></ImageDescription></Image></Data>"
            f'<Memory Size="{samples.nbytes}" MemoryBlockID="MemBlock_{k}"/></Element>'
        )
        label = f"MemBlock_{k}".encode("utf-16-le")
        head = struct.pack(
            "<IIBQBI", 0x70, 14 + len(label), 42, samples.nbytes, 42, len(label) // 2
        )
        blocks.append(head + label + samples.tobytes())
    xml = (
        '<LMSDataContainerHeader Version="2"><Element Name="project"><Data><Experiment/></Data>'
        f"<Children>{''.join(elements)}</Children></Element></LMSDataContainerHeader>"
    ).encode("utf-16-le")
    head = struct.pack("<IIBI", 0x70, 5 + len(xml), 42, len(xml) // 2)
    Path(path).write_bytes(head + xml + b"".join(blocks))


def _variant(name, value):
    key = f"{name}\0".encode("utf-16-le")

    def start(kind):
        return bytes([kind, len(key) // 2]) + key

    if isinstance(value, dict):
        body = b"".join(_variant(*item) for item in value.items())
        length = len(start(11)) + 12 + len(body)
        return start(11) + struct.pack("<IQ", len(value), length) + body + bytes(8 * len(value))
    if isinstance(value, str):
        return start(8) + f"{value}\0".encode("utf-16-le")
    kind, code = {bool: (1, "<?"), int: (3, "<I"), float: (6, "<d")}[type(value)]
    return start(kind) + struct.pack(code, value)


def write_nd2(path, samples, recorded=None):
    """The axes are TZCYX. An experiment that was stopped has fewer `recorded` frames."""
    times, depth, channels, rows, columns = samples.shape
    frames = np.moveaxis(samples, 2, -1).reshape(-1, rows, columns, channels)[:recorded]
    attributes = {"uiWidth": columns, "uiWidthBytes": 2 * columns * channels, "uiHeight": rows}
    attributes |= {"uiComp": channels, "uiBpcInMemory": 16, "uiBpcSignificant": 16}
    peak = {"uiCount": 1, "pPoint": {"Point0": {"dWavelength": 488.0, "dTValue": 1.0, "eType": 4}}}
    light = {"pFluorescentProbe": {"m_ExcitationSpectrum": peak, "m_EmissionSpectrum": peak}}
    planes = {
        f"a{c}": {"sDescription": ["DAPI", "GFP"][c], "uiColor": 255} | light
        for c in range(channels)
    }
    picture = {"bCalibrated": True, "dCalibration": 0.2}
    picture["sPicturePlanes"] = {"uiCount": channels, "sPlaneNew": planes}
    timing = {"uiCount": times, "dStart": 0.0, "dPeriod": 2000.0, "dDuration": 0.0}
    stack = {"eType": 4, "uLoopPars": {"uiCount": depth, "dZStep": 0.5}}
    loops = {"eType": 1, "uLoopPars": timing, "ppNextLevelEx": {"": stack}}
    attributes["uiSequenceCount"] = len(frames)
    contents = {
        b"ImageAttributesLV!": _variant("SLxImageAttributes", attributes),
        b"ImageMetadataSeqLV|0!": _variant("SLxPictureMetadata", picture),
        b"ImageMetadataLV!": _variant("SLxExperiment", loops),
    } | {b"ImageDataSeq|%d!" % k: bytes(8) + frame.tobytes() for k, frame in enumerate(frames)}

    def chunk(name, content, room):
        return (
            struct.pack("<IIQ", 0x0ABECEDA, room, len(content)) + name.ljust(room, b"\0") + content
        )

    data, index = chunk(b"ND2 FILE SIGNATURE CHUNK NAME01!", b"Ver3.0".ljust(64, b"\0"), 32), b""
    for name, content in contents.items():
        index += name + struct.pack("<QQ", len(data), len(content))
        data += chunk(name, content, 4072)
    index += b"ND2 CHUNK MAP SIGNATURE 0000001!" + struct.pack("<Q", len(data))
    Path(path).write_bytes(data + chunk(b"ND2 FILEMAP SIGNATURE NAME 0001!", index, 32))
