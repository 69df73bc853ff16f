"""What a method found, in words and figures."""

from collections.abc import Mapping
from typing import Any


def figure(value: float) -> str:
    return f"{value:.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"


def in_levels(figures: str) -> str:
    return f"{figures} level" + "s" * (figures != "1")


def mosaic_name(found: Mapping[str, Any]) -> str:
    return "Bayer mosaic" if found.get("mosaic_period", 2) == 2 else "colour mosaic"


def table_of(found: Mapping[str, Any], span: float) -> dict[str, str]:
    """Describe `Restoration.parameters`: the noise in the image's levels, or else the options."""
    if "noise" not in found:
        return {
            name: f"{value:.4g}" if isinstance(value, float) else str(value)
            for name, value in found.items()
            if isinstance(value, int | float | str)
        }
    rows, columns = found.get("stripes", (0, 0))
    levels = {
        "Standard deviation": found.get("deviation", 0) * span,
        "Gain, for each photon": span / found["peak"] if found.get("peak") else 0,
        "Pattern removed": found.get("pattern_deviation", 0) * span,
        "Rician noise, in each part": found.get("rician_sigma", 0) * span,
        "Row stripes": rows * span,
        "Column stripes": columns * span,
    }
    table = {"Kind": found["noise"] + f" in a {mosaic_name(found)}" * bool(found.get("mosaic"))}
    table |= {name: in_levels(figure(level)) for name, level in levels.items() if level}
    if correlation := round(found.get("correlation", 0), 2):
        table["Correlation of neighbours"] = f"{correlation:.2f}"
    if repeats := found.get("repeats"):
        table["Frames averaged, in effect"] = f"{repeats:.3g}"
    if density := found.get("density"):
        table["Replaced or missing samples"] = f"{100 * density:.3g} %"
    return table
