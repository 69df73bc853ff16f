"""The command's arguments. A method's own options come from its signature."""

import argparse
import inspect
import re
import textwrap
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from algorithms import __version__
from algorithms._core.abilities import check_takes_volumes
from algorithms._core.options import NonNegative, Option, Positive, check_value, options_of
from algorithms._core.registry import METHODS, unknown_name
from algorithms.cli._console import printable, say
from algorithms.cli._kernels import FORMS, NUMBER, kernel_from
from algorithms.io._api import MAX_PIXELS, read_pages
from algorithms.pages.geometry import PageAxes

_EXAMPLES = f"""methods:
  {{methods}}

Each method has options of its own, such as --strength, --fast, --thorough and
--psf for auto. `tv-denoise --list-methods auto` explains them.

examples:
  tv-denoise noisy.png clean.png
  tv-denoise scans/ restored/ --fast --resume
  tv-denoise embryo.czi embryo.ome.zarr
  tv-denoise photo.jpg softer.png --strength 0.7
  tv-denoise cells.tif out.tif --dtype float32 --report out.html
  tv-denoise cells.tif out.tif --gain 2 --offset 100 --read-noise 3
  tv-denoise ct.dcm out.dcm --method nl_bayes --sigma 35HU
  tv-denoise blurred.png sharp.png --psf gaussian:1.5
  tv-denoise movie.tif out.tif --axes TYX
  tv-denoise scan.tif out.tif --pattern rows
  tv-denoise stack.tif out.tif --psf widefield:na=0.8,wavelength=0.52,pixel=0.16,step=0.5
  tv-denoise head.nii.gz out.nii.gz --volume --memory 2G
  tv-denoise in.tif out.tif --method tv_l2 --weight 0.05 --reference truth.tif

adaptive-tv {__version__}"""


_DTYPES = ("uint8", "int8", "uint16", "int16", "uint32", "int32", "float32", "float64")
# What these roles take on the command line.
_TYPED = {
    "psf": FORMS,
    "spacing": "the voxel size as Z,Y,X",
}


def _bytes(text: str) -> float:
    found = re.fullmatch(rf"({NUMBER}) ?([KMGT])(i?)B?", text, re.IGNORECASE)
    if not found or not float(found[1]):
        raise argparse.ArgumentTypeError(f"it must be a size such as 500M or 4G, not {text!r}")
    return float(found[1]) * float((1024 if found[3] else 1000) ** " KMGT".index(found[2].upper()))


def _axes(text: str) -> PageAxes:
    try:
        return PageAxes(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"tv-denoise: error: {printable(message)}\n")


def _parser() -> _Parser:
    parser = _Parser(
        prog="tv-denoise",
        usage="%(prog)s IN OUT [--method NAME] [its options] [options]",
        description="Denoise an image, or a folder of images. By default the kind and level of\n"
        "the noise are found from the image itself. With --psf, a known blur is undone too.",
        epilog=_EXAMPLES.format(
            methods=textwrap.fill(" ".join(METHODS), 76, subsequent_indent="  ")
        ),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("source", metavar="IN", type=Path, help="an image, or a folder")
    add(
        "target",
        metavar="OUT",
        type=Path,
        help="the output file, whose extension sets its format, or a folder",
    )
    add("--method", default="auto", metavar="NAME", help="the denoising method (default: auto)")
    add(
        "--list-methods",
        nargs="?",
        metavar="NAME",
        help="list the methods and their options, or explain one",
    )
    add("--mask", type=Path, metavar="FILE", help="an image that is white at the impulses")
    add("--save-mask", type=Path, metavar="FILE", help="write the impulses as white pixels")
    add("--reference", type=Path, metavar="FILE", help="a clean image to score against")
    add(
        "--panel",
        type=Path,
        metavar="FILE",
        help="write a PNG of the input, the result and what was removed",
    )
    add(
        "--report",
        type=Path,
        metavar="FILE",
        help="write an HTML page by which to judge the result",
    )
    add(
        "--dtype",
        choices=_DTYPES,
        metavar="TYPE",
        help="the type of the result's samples, such as float32 (default: the input's)",
    )
    add("--gain", type=float, metavar="G", help="the levels that one photon or electron adds")
    add("--offset", type=float, metavar="LEVEL", help="with --gain, the level without any light")
    add(
        "--read-noise",
        type=float,
        metavar="SIGMA",
        help="the standard deviation without any light, in the image's levels",
    )
    add(
        "--axes",
        type=_axes,
        help="what the file's axes are, such as TYX for frames or TZCYX; I is for unrelated images",
    )
    add("--volume", action="store_true", help="restore a stack, or a folder of slices, in 3-D")
    add(
        "--memory",
        type=_bytes,
        metavar="SIZE",
        help="the memory for image data, such as 500M or 4G (default: a quarter of the machine's)",
    )
    add("--data-range", type=float, metavar="WHITE", help="the value of white, such as 4095")
    add(
        "--max-pixels",
        type=float,
        default=MAX_PIXELS,
        metavar="N",
        help=f"refuse files with more pixels, all pages counted (default: {MAX_PIXELS:,})",
    )
    add("--dataset", metavar="PATH", help="the image in an HDF5 file that has several")
    add(
        "--zarr-version",
        choices=("0.4", "0.5"),
        help="the version of a new OME-Zarr store (default: 0.5)",
    )
    add("--resume", action="store_true", help="skip the files that an earlier run has finished")
    add("--force", action="store_true", help="overwrite existing files")
    add("--json", action="store_true", help="print one line of JSON for each file")
    add("--version", action="version", version=f"adaptive-tv {__version__}")
    return parser


def parse(words: list[str]) -> tuple[argparse.Namespace, dict[str, Any]]:
    """Return the command's own arguments and the method's options."""
    parser, early = _parser(), _Parser(add_help=False, allow_abbrev=False)
    if not words or {"-h", "--help", "--version"} & set(words):
        parser.parse_known_args(words or ["--help"])
    early.add_argument("--method", default="auto")
    early.add_argument("--list-methods", nargs="?", const="")
    chosen, _ = early.parse_known_args(words)
    name = chosen.list_methods or chosen.method
    if name not in METHODS:
        parser.error(unknown_name("method", name, METHODS))
    if chosen.list_methods is not None:
        print(
            f"{inspect.getdoc(METHODS[name])}\n\n{_listing(name)}"
            if chosen.list_methods
            else _catalogue()
        )
        parser.exit()

    options = _typable_options(name)
    for option in options.values():
        action = argparse.BooleanOptionalAction if isinstance(option.default, bool) else "store"
        parser.add_argument(_flag(option), action=action, default=argparse.SUPPRESS)
    arguments, unknown = parser.parse_known_args(words)
    if unknown:
        flags = ", ".join(map(_flag, options.values()))
        parser.error(f"unknown argument {unknown[0]}; the options of {name} are {flags}")
    if (arguments.mask or arguments.save_mask) and "mask" not in options_of(METHODS[name]):
        parser.error(f"{name} uses no impulse mask")
    try:
        given = {
            key: _value(o, getattr(arguments, key), arguments.max_pixels)
            for key, o in options.items()
            if key in arguments
        }
        given |= _stated_noise(arguments, given)
        has_depth = arguments.axes and "Z" in arguments.axes.names
        if arguments.axes and arguments.volume and not has_depth:
            raise ValueError(f"--volume needs a Z, which --axes {arguments.axes} lacks")
        arguments.volume |= not arguments.axes and np.ndim(given.get("psf", 0)) == 3
        if "spacing" in given and not (arguments.volume or has_depth):
            raise ValueError("--spacing needs --volume, or --axes with a Z")
        if arguments.volume:
            check_takes_volumes(METHODS[name])
    except ValueError as error:
        parser.error(str(error))
    # An output's history gives a kernel as it was typed, which says more than its hash.
    arguments.typed = (
        {"psf": arguments.psf} if "psf" in given and not Path(arguments.psf).is_file() else {}
    )
    texts = (getattr(arguments, key) for key in given if isinstance(given[key], np.ndarray))
    arguments.given = tuple(Path(text.removeprefix("beads:")) for text in texts)
    arguments.typed |= {"mask": "given"} if arguments.mask else {}
    return arguments, given


def _stated_noise(arguments: argparse.Namespace, given: dict[str, Any]) -> dict[str, Any]:
    gain, offset, sigma = arguments.gain, arguments.offset, arguments.read_noise
    if gain is None and offset is None and sigma is None:
        return {}
    if "noise" not in options_of(METHODS[arguments.method]):
        able = " and ".join(name for name in METHODS if "noise" in options_of(METHODS[name]))
        raise ValueError(f"--gain, --offset and --read-noise are for {able}")
    if others := sorted(given.keys() & {"noise", "sigma", "peak"}):
        raise ValueError(f"give either --{others[0]}, or --gain and --read-noise, but not both")
    if offset is not None and gain is None:
        raise ValueError("--offset needs --gain")
    from algorithms.estimation import NoiseModel

    model = NoiseModel(
        sigma=check_value("--read-noise", sigma or 0, NonNegative),
        gain=0 if gain is None else check_value("--gain", gain, Positive),
        offset=check_value("--offset", offset or 0, float),
    )
    return {"noise": model}


def _typable_options(method: str) -> dict[str, Option]:
    options = options_of(METHODS[method])
    return {
        name: option
        for name, option in options.items()
        if option.role in (None, "per_pixel", "level", "value", *_TYPED) or option.words
    }


def _flag(option: Option) -> str:
    return "--" + option.name.replace("_", "-")


def _value(option: Option, text: str | bool, max_pixels: float) -> Any:
    if isinstance(text, bool):
        return text
    if option.role == "psf":
        return kernel_from(text, max_pixels)
    if option.role == "spacing":
        if not re.fullmatch(rf"({NUMBER},){{3}}", f"{text},"):
            raise ValueError(f"--spacing must be three numbers, as in 2.5,1,1, not {text!r}")
        return tuple(map(float, text.split(",")))
    if option.role == "per_pixel" and Path(text).is_file():
        first, *others = read_pages(Path(text), max_pixels)
        if others:
            say(f"warning: only the first page of {text} is used, for every page")
        pixels = first.pixels
        return pixels / np.iinfo(pixels.dtype).max if pixels.dtype.kind == "u" else pixels
    try:
        value: Any = int(text) if re.fullmatch(r"[-+]?\d+", text) else float(text)
    except ValueError:
        value = text
    return option.check(value)


def _listing(method: str) -> str:
    lines = []
    for option in _typable_options(method).values():
        expects = option.expects.replace(" or None", "").replace("an array", "an image file")
        default = "automatic" if option.default is None else option.default
        if option.role in _TYPED:
            expects, default = _TYPED[option.role], "none" if option.role == "psf" else "the file's"
        elif option.role == "noise_model":
            expects = " or ".join(map(repr, option.words))
        is_switch = isinstance(option.default, bool)
        lines.append(
            f"  {_flag(option):<18}" + ("" if is_switch else f"{expects} (default: {default})")
        )
    return "\n".join(line.rstrip() for line in lines)


def _catalogue() -> str:
    summaries = {name: (inspect.getdoc(f) or "").partition("\n")[0] for name, f in METHODS.items()}
    return "\n\n".join(
        f"{name}: {text.replace('`', '')}\n{_listing(name)}" for name, text in summaries.items()
    )
