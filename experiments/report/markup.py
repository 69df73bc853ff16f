"""One laid-out table as Markdown, LaTeX and HTML. All text is escaped here and nowhere else."""

import html
import re
import unicodedata
from dataclasses import dataclass

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # After \\ these would read as its arguments.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{sign: f"$\\{unicodedata.name(sign).split()[-1].lower()}$" for sign in "αβγερσ"},
    "λ": r"$\lambda$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "−": "$-$",
    "∩": r"$\cap$",
    "√": r"$\surd$",
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
}


@dataclass
class Grid:
    """One section of a table; its first `labels` columns name the rows."""

    heading: str
    header: list[str]
    rows: list[list[str]]
    labels: int


@dataclass
class Layout:
    title: str
    caption: str
    grids: list[Grid]
    notes: list[str]


def escape_markdown(text: str) -> str:
    # An underscore inside a word is not emphasis.
    return re.sub(r"[\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))


def escape_latex(text: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in " ".join(text.split()))


def markdown_grid(grid: Grid) -> str:
    rule = ["---"] * grid.labels + ["---:"] * (len(grid.header) - grid.labels)
    header, *rows = ([escape_markdown(cell) for cell in row] for row in (grid.header, *grid.rows))
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))


def to_markdown(layout: Layout) -> str:
    parts = [f"# {escape_markdown(layout.title)}", escape_markdown(layout.caption)]
    for grid in layout.grids:
        parts += [f"## {escape_markdown(grid.heading)}"] if grid.heading else []
        parts.append(markdown_grid(grid))
    parts.append("\n".join(f"- {escape_markdown(note)}" for note in layout.notes))
    return "\n\n".join(parts) + "\n"


def to_latex(layout: Layout) -> str:
    lines = [r"% Needs \usepackage{booktabs,adjustbox}."]
    lines.append(
        rf"\noindent\textbf{{{escape_latex(layout.title)}.}} {escape_latex(layout.caption)}\par"
    )
    for grid in layout.grids:
        header, *rows = (
            " & ".join(map(escape_latex, row)) + r" \\" for row in (grid.header, *grid.rows)
        )
        alignment = "l" * grid.labels + "r" * (len(grid.header) - grid.labels)
        lines += [
            rf"\medskip\noindent\textit{{{escape_latex(grid.heading)}}}\par\nopagebreak",
            r"\noindent\begin{adjustbox}{max width=\linewidth}",
            rf"\begin{{tabular}}{{{alignment}}}",
            *(r"\toprule", header, r"\midrule", *rows, r"\bottomrule"),
            r"\end{tabular}",
            r"\end{adjustbox}\par",
        ]
    lines += [rf"\noindent{{\footnotesize {escape_latex(note)}}}\par" for note in layout.notes]
    return "\n".join(lines) + "\n"


def to_html(layout: Layout) -> str:
    def tag(name: str, *texts: str) -> str:
        return "".join(f"<{name}>{html.escape(text)}</{name}>" for text in texts)

    parts = [
        f'<!doctype html><meta charset="utf-8">{tag("title", layout.title)}',
        "<style>body{font:15px sans-serif;margin:2em}table{border-collapse:collapse}"
        "td,th{padding:.25em .7em;text-align:right;border-bottom:1px solid #ccc;white-space:nowrap}"
        "</style>",
        tag("h1", layout.title) + tag("p", layout.caption),
    ]
    for grid in layout.grids:
        rows = [tag("th", *grid.header), *(tag("td", *row) for row in grid.rows)]
        parts.append(tag("h2", grid.heading) + f"<table><tr>{'<tr>'.join(rows)}</table>")
    return "\n".join([*parts, f"<ul>{tag('li', *layout.notes)}</ul>\n"])
