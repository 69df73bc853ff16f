"""The library's warnings as the command says them: with flags, and once for all pages."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from warnings import WarningMessage

from algorithms._core.result import ConvergenceWarning, RestorationWarning, kind_of_warning

_OPTION = re.compile(r"`(\w+)(?:=([^`]*))?`")
_NOISE_MODEL = re.compile(r"`(?:noise=)?NoiseModel[^`]*`|`noise=?`")


def with_flags(message: str, options: Iterable[str]) -> str:
    """Rewrite the `options` in backticks, such as ``dtype="float32"`` to ``--dtype float32``."""
    known = {*options, "method", "dtype", "data_range", "mask", "volume", "axes", "gain", "offset"}

    def flag(found: re.Match[str]) -> str:
        name, value = found[1].replace("_", "-"), found[2]
        if found[1] not in known and value is None:
            return found[1]
        if value in (None, "", "...", "True", "False"):
            return f"--{'no-' * (value == 'False')}{name}"
        return f"--{name} " + re.sub(r"""["'()\s]""", "", value)

    message = _NOISE_MODEL.sub("--gain, --offset and --read-noise", " ".join(message.split()))
    return _OPTION.sub(flag, message).replace("raise max_iter", "raise --max-iter")


def merged(caught: Sequence[WarningMessage], by_page: Sequence[tuple[list[str], int]]) -> list[str]:
    """Keep the first of a method's warnings that differ only in figures, and say where they hold.

    Each page comes with its warnings and its number of tiles, since a doubt about one tile must
    not pass for one about the image.
    """
    counts: Counter[str] = Counter()
    for own, tiles in by_page:
        counts.update(map(kind_of_warning, own) if tiles > 1 else set(map(kind_of_warning, own)))
    parts = sum(tiles for _, tiles in by_page)
    where = f"of {parts} {'pages' if parts == len(by_page) else 'tiles'}"
    alike: dict[str, dict[str, None]] = {}
    for warning in caught:
        text = str(warning.message)
        is_methods = issubclass(warning.category, RestorationWarning | ConvergenceWarning)
        alike.setdefault(kind_of_warning(text) if is_methods else text, {})[text] = None
    messages = []
    for kind, (first, *others) in alike.items():
        notes = [f"on {counts[kind]} {where}"] * (counts[kind] > 0 and parts > 1)
        notes += ["the figures are those of the first"] * bool(others)
        messages.append(first + f" ({'; '.join(notes)})" * bool(notes))
    return messages
