"""The line that says what was found in a file and done to it, over all its pages."""

import math
import statistics
from collections import defaultdict
from typing import Any, TypeAlias

from algorithms.report.figures import figure, in_levels, mosaic_name

_EAGER = 1.5
_KINDS_SHOWN = 3

_Page: TypeAlias = dict[str, Any]


def as_line(record: dict[str, Any]) -> str:
    if record.get("skipped"):
        return f"{record['input']} -> {record['output']}: done before"
    return (
        f"{record['input']} -> {record['output']}{extent_of(record['pages'])}: {summary_of(record)}"
    )


def extent_of(pages: list[_Page]) -> str:
    found = [page["parameters"] for page in pages]
    slices, frames = ([own for own in found if key in own] for key in ("volume", "frame"))
    noun = "page" if bool(slices) == bool(frames) else "slice" if slices else "frame"
    parts = []
    if slices:
        sides = slices[len(slices) // 2]["spacing"] or (1, 1, 1)
        parts += ["in 3-D", f"spacing {':'.join(f'{side:.3g}' for side in sides)}"]
    if frames:
        repeats = _range([round(own["repeats"], 1) for own in frames])
        parts += ["in a series"] + [f"as good as means of {repeats}"] * (repeats != "1")
    if tiles := sum(own.get("tiles", 0) for own in found):
        return f" ({f'{len(pages)} pages ' * (len(pages) > 1)}in {tiles} tiles)"
    if not parts:
        return f" ({len(pages)} pages)" * (len(pages) > 1)
    count = f"{len(pages)} {noun}s" if len(pages) > 1 else f"a {noun}"
    return f" ({count} {', '.join(parts)})"


def summary_of(record: dict[str, Any]) -> str:
    # A mask, or a page without data, has had no restoration.
    pages = [page for page in record["pages"] if page["parameters"]] or record["pages"]
    parts, done = [], record["method"]
    if "noise" in pages[0]["parameters"]:
        parts.append(_findings(pages))
    else:
        for name in ("weight", "sigma"):
            if any(values := [page["parameters"].get(name) or 0 for page in pages]):
                done += f" {name} {_range(values)}"
    flagged = statistics.fmean(page["flagged"] or 0 for page in pages)
    if any(page["parameters"].get("pattern_deviation") for page in pages):
        done += f" removed a pattern ({pages[0]['parameters']['pattern']})" + "," * bool(
            flagged or record.get("deblurred")
        )
    if record.get("deblurred"):
        done += " deblurred it" + " and" * bool(flagged)
    if flagged:
        done += f" replaced {100 * flagged:.3g} % of the samples"
    parts.append(f"{done} in {sum(page['seconds'] for page in pages):.2f} s")
    if "psnr_after" in pages[0]:
        psnr = (
            _pooled_psnr([page[f"psnr_{when}"] for page in pages]) for when in ("before", "after")
        )
        parts.append("PSNR {:.2f} -> {:.2f} dB".format(*psnr))
        ssim = [
            statistics.fmean(page[f"ssim_{when}"] for page in pages) for when in ("before", "after")
        ]
        parts += ["SSIM {:.3f} -> {:.3f}".format(*ssim)] * (not math.isnan(ssim[1]))
    return "; ".join(parts)


def _pooled_psnr(values: list[float]) -> float:
    error = statistics.fmean(10 ** (-value / 10) for value in values)
    return -10 * math.log10(error) if error else math.inf


def _findings(pages: list[_Page]) -> str:
    """Name each kind of noise with the number of its volumes or pages, the commonest first."""
    kinds: dict[str, list[_Page]] = defaultdict(list)
    for page in pages:
        found = page["parameters"]
        where = f" in a {mosaic_name(found)}" * bool(found["mosaic"])
        kinds["no noise" if found["noise"] == "none" else found["noise"] + where].append(page)

    def volumes(some: list[_Page]) -> set[int | None]:
        return {page["parameters"].get("volume_number") for page in some}

    every = volumes(pages)
    by_volume = None not in every and sum(len(volumes(own)) for own in kinds.values()) == len(every)
    counts = {kind: len(volumes(own) if by_volume else own) for kind, own in kinds.items()}
    ranked, total = sorted(kinds, key=lambda kind: -counts[kind]), sum(counts.values())
    parts: list[str] = []
    for kind in ranked[:_KINDS_SHOWN]:
        share = f" in {counts[kind]}" * (len(kinds) > 1)
        if share and not parts:
            share += f" of {total} {'volumes' if by_volume else 'pages'}"
        levels = (
            _advice(kinds[kind][0]["parameters"]) if kind == "no noise" else _levels(kinds[kind])
        )
        parts.append(kind + share + f" ({levels})" * bool(levels))
    if rest := sum(counts[kind] for kind in ranked[_KINDS_SHOWN:]):
        parts.append(f"other kinds in {rest}")
    return "found " + ", ".join(parts)


def _advice(found: dict[str, Any]) -> str:
    eager = found["strength"] >= _EAGER
    advice = "--method nl_bayes with a --sigma" if eager else f"--strength {_EAGER}"
    return f"if you see some, try {advice}"


def _levels(pages: list[_Page]) -> str:
    """Give the figures of one kind of noise, in the image's own levels."""
    found = [page["parameters"] for page in pages]
    spans = [page["data_range"][1] - page["data_range"][0] for page in pages]
    levels = []
    if any(deviations := [own["deviation"] * span for own, span in zip(found, spans, strict=True)]):
        levels.append(f"sigma {_range(deviations)} levels")
    if gains := [own["gain"] for own in found if own["gain"]]:
        levels[0] += " on average"
        levels.append(f"gain {in_levels(_range(gains))} a photon")
    if (excess := max(own.get("excess", 1) for own in found)) > 1.05:
        levels.append(f"{excess:.1f} times as strong where the blur is undone")
    if "correlated" in found[0]["noise"]:
        levels.append(f"correlation {_range([round(own['correlation'], 2) for own in found])}")
    for axis in (0, 1):
        if any(
            stripes := [own["stripes"][axis] * span for own, span in zip(found, spans, strict=True)]
        ):
            levels.append(f"stripes of {_range(stripes)} levels")
    return ", ".join(levels)


def _range(values: list[float]) -> str:
    return " to ".join(dict.fromkeys([figure(min(values)), figure(max(values))]))
