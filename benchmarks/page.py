"""Writing docs/speed.md from the last measurement of each group."""

import json
import re
from pathlib import Path

from benchmarks.harness import ROOT
from experiments.data.storage import write_text
from experiments.report.tables.markup import markdown_table

_MEASURED, _TEMPLATE = (Path(__file__).with_name(name) for name in ("measured.json", "page.md"))
_HEADER = ["Work", "Against", "Ours", "Theirs", "Figure", "Target", "Met"]


def record(group: str, rows: list[list[str]], machine: str) -> None:
    """Replace one group's rows, and write the page. The template has a field for each group."""
    measured = json.loads(_MEASURED.read_text("utf-8")) if _MEASURED.exists() else {}
    measured[group] = {"machine": machine, "rows": [" | ".join(row) for row in rows]}
    write_text(_MEASURED, json.dumps(measured, ensure_ascii=False, indent=1, sort_keys=True) + "\n")

    machines: dict[str, list[str]] = {}
    page = _TEMPLATE.read_text("utf-8")
    for name, each in sorted(measured.items()):
        if f"<!-- {name} -->" not in page:
            continue
        machines.setdefault(each["machine"], []).append(f"`{name}`")
        table = markdown_table(_HEADER, [row.split(" | ") for row in each["rows"]], 2)
        page = page.replace(f"<!-- {name} -->", table)
    page = re.sub(r"<!-- (?!machines)(\w+) -->", r"The group `\1` has not been measured yet.", page)
    lines = [
        f"{'All groups' if len(machines) == 1 else ', '.join(names)} ran on {machine}"
        for machine, names in machines.items()
    ]
    write_text(ROOT / "docs/speed.md", page.replace("<!-- machines -->", "\n\n".join(lines)))
