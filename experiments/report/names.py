"""What tables and figures call images, noise settings and methods. CSV files keep the labels."""

from collections.abc import Sequence
from typing import Any

from experiments.data.catalogue import catalogue

_METHODS = {
    "acwm_filter": "ACWMF",
    "acwmf": "ACWMF",
    "amf": "Adaptive median",
    "auto": "Auto",
    "bayes": "Bayes",
    "best_blur": "Best blur (oracle)",
    "best_weight": "Oracle weight",
    "biharmonic": "Biharmonic",
    "bm3d": "BM3D",
    "cai": "CAI",
    "chn": "CHN",
    "curvelet": "Curvelets",
    "dwm_filter": "DWMF",
    "dwmf": "DWMF",
    "ffdnet": "FFDNet",
    "fidrm": "FIDRM",
    "irm": "IRM",
    "irm_adaptive": "Adaptive IRM",
    "irn": "IRN",
    "iwf": "IWF",
    "laplace": "Laplace",
    "mad": "MAD",
    "median": "Median",
    "nl_bayes": "NL-Bayes",
    "noisy": "Noisy",
    "pg_alpha_m3": "α-M3",
    "pg_m1": "M1",
    "pg_m2": "M2",
    "pg_m3": "M3",
    "psm": "PSM",
    "ramf": "RAMF",
    "ramf_dwmf": "R ∩ D",
    "richardson_lucy": "Richardson-Lucy",
    "rod": "ROD",
    "sairn": "SA-IRN",
    "sairn_fixed": "SA-IRN, fixed λ",
    "sairn_mixed": "Alg. 3",
    "skimage_nl_means": "scikit-image NL-means",
    "skimage_tv": "scikit-image TV",
    "tgv": "TGV",
    "tikhonov_upre": "Tikhonov by UPRE",
    "tv_adaptive": "Adaptive TV",
    "tv_l1": "ℓ1-TV",
    "tv_l2": "ℓ2-TV",
    "tv_q": "TV by Q",
    "tv_sure": "TV by SURE",
    "tv_upre": "TV by UPRE",
    "ubr": "UBR",
    "ubr_edge": "UBR-EDGE",
    "wavelet_wiener": "Wavelet Wiener",
    "xiao": "XIA",
}
_SETS = {name.lower(): name for name in ("Set12", "BSD68", "CBSD68", "Kodak24", "McMaster", "CC15")}
_SYMBOLS = {"sigma": "σ", "density": "s", "lam": "λ", "rho": "ρ"}
_KINDS = {
    "impulse": "salt and pepper",
    "random_impulse": "random-valued impulses",
    "gaussian": "Gaussian noise",
    "mixed": "impulses over Gaussian noise",
    "mixed_unclipped": "impulses over unclipped Gaussian noise",
    "gaussian_over_impulse": "Gaussian noise over impulses",
    "poisson_gaussian": "Poisson-Gaussian noise",
    "poisson": "Poisson noise",
    "jpeg": "JPEG-coded noise",
    "stripes": "stripes",
    "streaks": "streaks",
    "speckle": "speckle",
    "counts": "photon counts",
    "rician": "Rician noise",
    **{kind: kind for kind in ("ripple", "bands", "shadows", "rings")},
    "scan_lines": "scan lines",
    "column_gains": "column gains",
}


def method_title(name: str, options: dict[str, Any]) -> str | None:
    """Return the usual name of a built-in method or detector."""
    printed = ", as printed" if options.get("as_printed") else ""
    if name == "ramf" and not printed and options.get("extremes") != "local":
        return "Extreme values"  # That is all that its default looks at.
    return _METHODS[name] + printed if name in _METHODS else None


def title(image: str) -> str:
    """Return the name of an image or of a set."""
    return catalogue()[image].title if image in catalogue() else _SETS.get(image, image)


def titles(images: Sequence[str], most: int = 12) -> str:
    more = f" and {len(images) - most} more" if len(images) > most else ""
    return ", ".join(map(title, images[:most])) + more


def kind_title(kind: str) -> str:
    return _KINDS.get(kind, f"{kind} noise")


def capital(text: str) -> str:
    """Start with a capital, unless the first word is a symbol."""
    first = text.partition(" ")[0]
    return text[0].upper() + text[1:] if len(first) > 1 and first[0].isascii() else text


def first_sentence(caption: str) -> str:
    return caption.partition(". ")[0].rstrip(".")


def symbol(level: str) -> str:
    return _SYMBOLS.get(level, level.replace("_", " "))


def level_text(level: str, value: Any) -> str:
    if not isinstance(value, float):
        return str(value).replace(":", " ").replace("_", " ") if level == "blur" else str(value)
    return f"{100 * value:g} %" if level == "density" and value <= 1 else f"{value:g}"


def levels_in(label: str) -> dict[str, Any]:
    """Return the values of a setting or a variant, as in ``sigma=10 density=0.3``."""
    pairs = (word.split("=", 1) for word in label.split() if "=" in word)
    return {name: _number_or_text(value) for name, value in pairs}


def readable(label: str) -> str:
    """Turn ``mixed sigma=10 density=0.3`` into words and symbols."""
    words = " ".join(word for word in label.split() if "=" not in word)
    levels = [f"{symbol(k)} = {level_text(k, v)}" for k, v in levels_in(label).items()]
    is_kind = words in _KINDS or words == "real" or (levels and words.isidentifier())
    return ", ".join([capital(kind_title(words)) if is_kind else words] * bool(words) + levels)


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
