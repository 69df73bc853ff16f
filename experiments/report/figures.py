"""The job that draws one figure."""

from pathlib import Path

import matplotlib

from algorithms.io._atomic import replacing
from experiments.report.plotting import STYLE
from experiments.report.results import OutputSpec, Results, titles


def run(spec: OutputSpec) -> None:
    output = spec.output()
    results = Results(spec)
    with matplotlib.rc_context(STYLE):
        figure = output.build(results)
        heading = output.caption.partition(". ")[0].rstrip(".")
        if stand_ins := results.stand_ins():
            heading += f"\nDrawn on a stand-in for: {titles(stand_ins, 6)}"
        figure.suptitle(heading, wrap=True)
        with replacing(Path(spec.files[0])) as temporary:
            figure.savefig(temporary, format="png", metadata={"Software": None})
