"""A statsmodels summary that fits 80 columns and keeps names as text in HTML and LaTeX."""

import html
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

_WIDTH = 80
_LATEX = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


class ResultSummary(Summary):
    """A title, facts, one or more tables, and notes."""

    def __init__(
        self, title: str, facts: list[list[str]], grids: list[list[list[str]]], notes: list[str]
    ) -> None:
        super().__init__()
        self._title, self._facts, self._grids, self._notes = title, facts, grids, notes
        self.tables = self._tables(str)
        self.extra_txt = "\n".join(textwrap.fill(note, _WIDTH) for note in notes)

    def _tables(self, escape: Callable[[str], str]) -> list[SimpleTable]:
        def table(rows: list[list[str]], headed: bool, aligns: str) -> SimpleTable:
            cells = [[escape(cell) for cell in row] for row in rows]
            return SimpleTable(
                cells[headed:],
                cells[0] if headed else None,
                txt_fmt={"data_aligns": aligns, "header_align": "r", "colsep": "  "},
                ltx_fmt={"replacements": {}},
            )

        return [table(self._facts, False, "l"), *(table(grid, True, "r") for grid in self._grids)]

    def as_text(self) -> str:
        """Return the summary as plain text."""
        facts, *others = ([line.rstrip() for line in t.as_text().splitlines()] for t in self.tables)
        width = max(len(line) for lines in (facts, *others) for line in lines)
        title = textwrap.shorten(self._title, _WIDTH, placeholder="...")
        lines = [title, "=" * width, *facts[1:-1]]
        for _, heading, _, *rows, _ in others:
            lines += ["=" * width, heading, "-" * width, *rows]
        return "\n".join([*lines, "=" * width, self.extra_txt]).rstrip()

    def as_html(self) -> str:
        """Return the summary as HTML."""
        tables = [table.as_html() for table in self._tables(html.escape)]
        notes = [f"<p>{html.escape(note)}</p>" for note in self._notes]
        return "\n".join([f"<p><strong>{html.escape(self._title)}</strong></p>", *tables, *notes])

    def as_latex(self) -> str:
        """Return the summary as LaTeX, which needs the booktabs package."""
        tables = [t.as_latex_tabular() for t in self._tables(lambda text: text.translate(_LATEX))]
        notes = [note.translate(_LATEX) for note in self._notes]
        return "\n\n".join([rf"\textbf{{{self._title.translate(_LATEX)}}}", *tables, *notes])

    def __repr__(self) -> str:
        return self.as_text()


def _width(rows: Sequence[Sequence[str]]) -> int:
    return sum(max(map(len, column)) + 2 for column in zip(*rows, strict=True)) - 2


def _split(rows: list[list[str]]) -> list[list[list[str]]]:
    """Break a table that is too wide, repeating its first column."""
    fit = len(rows[0])
    while fit > 2 and _width([row[:fit] for row in rows]) > _WIDTH:
        fit -= 1
    if fit == len(rows[0]):
        return [rows]
    return [[row[:fit] for row in rows], *_split([row[:1] + row[fit:] for row in rows])]


def build_summary(
    title: str,
    facts: Mapping[str, Any],
    header: list[str],
    rows: list[list[str]],
    notes: Sequence[str],
) -> Summary:
    """Lay out a summary, with the facts in two columns if they fit."""
    pairs = [[f"{name}:", str(value)[:55]] for name, value in facts.items()]
    half = (len(pairs) + 1) // 2
    columns = zip(pairs[:half], [*pairs[half:], ["", ""]], strict=False)
    side_by_side = [[*left, *right] for left, right in columns]
    grids = _split([header, *rows]) if rows else []
    laid_out = side_by_side if _width(side_by_side) <= _WIDTH else pairs
    return ResultSummary(title, laid_out, grids, [note for note in notes if note])
