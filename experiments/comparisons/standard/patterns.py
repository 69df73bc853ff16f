"""The table of what one image cannot decide, with and without the user's word for it."""

import pandas as pd

from experiments.report.outputs import Selection, Table
from experiments.report.results import Results

# The study's labels for `auto` with one option start so. Each runs on other noise.
_NAMED = "named"


def _scores(results: Results) -> pd.DataFrame:
    rows = results.summary(["psnr"])
    return rows.assign(method=rows["method"].str.replace(rf"^{_NAMED}_\w+$", _NAMED, regex=True))


def _on_words(results: Results) -> list[str]:
    trials, words = results.trials(), []
    for label, method in results.methods().items():
        if label.startswith(f"{_NAMED}_"):
            kinds = trials.loc[trials["method"] == label, "kind"].unique()
            words.append(f"{method.title} for {' and '.join(kinds).replace('_', ' ')}")
    return [f"The option is {'; '.join(words)}."] * bool(words)


OUTPUTS = [
    Table(
        id="standard_patterns",
        caption="Removal of simulated fixed patterns and Rician noise. Results are not clipped.",
        build=_scores,
        selections=[Selection("standard_patterns")],
        sections=["metric"],
        rows=["image", "setting"],
        columns=["method"],
        names={_NAMED: "Auto, with the option"},
        notes=_on_words,
    )
]
