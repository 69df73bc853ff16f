"""Formats that are known but not read, so that a whole file of one is not called damaged."""

import re
from pathlib import Path

# The name, a pattern for the start of the file, and endings by which it is known without one.
_KNOWN = (
    ("Gatan DM3", rb"\0\0\0\x03.{4}\0\0\0[\0\1]", ""),
    ("Gatan DM4", rb"\0\0\0\x04.{8}\0\0\0[\0\1]", ""),
    ("a NIfTI pair of .hdr and .img", rb".{344}ni1\0|....ni2\0", ""),
    ("an Analyze pair of .hdr and .img", rb"\x5c\x01\0\0|\0\0\x01\x5c", ""),
    ("one half of an Analyze, NIfTI or ENVI pair", None, ".img .img.gz"),
    ("ENVI", rb"ENVI\s", ""),
    ("FEI TIA", rb"II\x97\x01", ".emi"),
    ("Olympus OIR", rb"OLYMPUSRAWFORMAT", ""),
    ("Olympus OIB or OIF", None, ".oib .oif"),
    ("Zeiss ZVI", None, ".zvi"),
    ("Leica XLEF", None, ".xlef .xlif .lof"),
    ("Hamamatsu DCIMG", rb"DCIMG", ""),
    ("Andor SIF", rb"Andor Technology", ""),
    ("Princeton SPE", None, ".spe"),
    ("PicoQuant PTU", rb"PQTTTR", ""),
    ("Becker & Hickl SDT", None, ".sdt"),
    ("DeltaVision", None, ".dv .r3d"),
    ("ICS", None, ".ics .ids"),
    ("NRRD", rb"NRRD\d{4}", ""),
    ("MetaImage", rb"ObjectType\s*=", ".mha .mhd"),
    ("FreeSurfer MGH", None, ".mgh .mgz"),
    ("MINC 1 or netCDF 3", rb"CDF[\1\2\5]", ""),
    ("HDF4", rb"\x0e\x03\x13\x01", ""),
    ("Philips PAR/REC", rb"# === DATA DESCRIPTION FILE", ""),
    ("AFNI", None, ".head .brik .brik.gz"),
    ("ECAT", rb"MATRIX7", ""),
    ("GIFTI", None, ".gii .gii.gz"),
    ("a tractogram", rb"TRACK\0|mrtrix tracks", ""),
    ("MATLAB 5", rb"MATLAB 5", ""),
    ("ASDF", rb"#ASDF", ""),
    ("XISF", rb"XISF0100", ""),
    ("CBF", rb"###CBF", ""),
    ("JPEG 2000", rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51", ""),
    ("JPEG XL", rb"\0\0\0\x0cJXL |\xff\x0a", ""),
    ("HEIF", rb"....ftyp(hei[cx]|mif1)", ""),
    ("AVIF", rb"....ftypavi", ""),
    ("a camera's raw file", rb"....ftypcrx|FUJIFILMCCD|IIU\0|IIR[OS]|MMOR|FOVb", ""),
    ("a video", rb"....ftyp|RIFF....AVI |\x1a\x45\xdf\xa3", ""),
    ("OpenEXR", rb"\x76\x2f\x31\x01", ""),
    ("Radiance HDR", rb"#\?(RADIANCE|RGBE)", ""),
    ("Photoshop", rb"8BPS", ""),
    ("PAM or colour PFM", rb"P[7F]\s", ""),
    ("packed by compress, bzip2 or xz", rb"\x1f\x9d|BZh\d|\xfd7zXZ", ""),
    ("PDF", rb"%PDF-", ""),
    ("a ZIP archive, such as .npz", rb"PK\x03\x04", ""),
)


def unread_format(start: bytes, path: Path) -> str | None:
    """Return the name of the format of a file that is in none that is read."""
    if path.suffix.lower() == ".rec" and any(
        path.with_suffix(s).exists() for s in (".par", ".PAR")
    ):
        return "Philips PAR/REC"
    named = (name for name, _, ends in _KNOWN if path.name.lower().endswith(tuple(ends.split())))
    signed = (name for name, signs, _ in _KNOWN if signs and re.match(signs, start, re.DOTALL))
    return next(named, None) or next(signed, None)
