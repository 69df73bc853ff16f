"""The job that draws one figure."""

from pathlib import Path
from typing import Any

import matplotlib

from algorithms.io._atomic import replacing
from experiments.evidence import Evidence, title
from experiments.plotting import STYLE
from experiments.products import products_in


def run(spec: dict[str, Any]) -> None:
    product = next(p for p in products_in(spec["module"]) if p.id == spec["id"])
    evidence = Evidence(spec)
    with matplotlib.rc_context(STYLE):
        figure = product.build(evidence)
        heading = product.caption.partition(". ")[0].rstrip(".")
        if stand_ins := evidence.stand_ins():
            heading += f"\nDrawn on a stand-in for: {', '.join(map(title, stand_ins))}"
        figure.suptitle(heading, wrap=True)
        with replacing(Path(spec["output"])) as temporary:
            figure.savefig(temporary, format="png", metadata={"Software": None})
