"""A result as HTML, which needs no script, no image and no particular theme."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from distmhd.base import printable
from distmhd.display.chart import bars
from distmhd.display.summary import Solution, Summary, effort

_CHART_ROWS = 25
_BAR_PIXELS = 320
_MOST_LABELS = 200
_STRIPES = "repeating-linear-gradient(45deg,#c8641e 0 3px,#f0c8a8 3px 6px)"
_LEFT = 'style="text-align:left;overflow-wrap:anywhere"'
_TIGHT = 'style="text-align:right;padding:1px 8px"'


def html(summary: Summary) -> str:
    groups = [(heading, _listed(labels, summary.names or {})) for heading, labels in summary.groups[:_MOST_LABELS]]
    facts = [*summary.facts, *groups, *effort(summary.stats)]
    rows = "".join(f"<tr><th {_LEFT}>{_text(label)}</th><td {_LEFT}>{_text(text)}</td></tr>" for label, text in facts)
    chart = _chart(summary) if summary.polynomial or summary.band else ""
    if summary.table:
        chart = _table(summary.table[0], [list(map(_text, row)) for row in summary.table[1 : 1 + _MOST_LABELS]])
        chart += "<p>The attribute each has the rest.</p>" * (len(summary.table) > 1 + _MOST_LABELS)
    # The classes keep MathJax away from names with dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore"><table>{rows}</table>{chart}</div>'


def _text(text: str) -> str:
    """Some front ends look for mathematics whatever the class, but none across elements."""
    return escape(printable(text)).replace("$", "<span>$</span>")


def _listed(labels: Solution, names: Mapping[Any, str]) -> str:
    more = f", and {len(labels) - _MOST_LABELS:,} more" if len(labels) > _MOST_LABELS else ""
    texts = (f"{label} ({names[label]})" if label in names else str(label) for label in labels[:_MOST_LABELS])
    return ", ".join(texts) + more if labels else "nothing"


def _chart(summary: Summary) -> str:
    cells, lengths = bars(summary, _CHART_ROWS)
    fill = _STRIPES if summary.band else "#3b6ea5"
    pixels = (max(_BAR_PIXELS * length // max(lengths), int(length > 0)) for length in lengths)
    drawn = (f'<div style="background:{fill};height:0.9em;width:{width}px"></div>' for width in pixels)
    return _table([*cells[0], ""], [[*row, bar] for row, bar in zip(cells[1:], drawn, strict=True)])


def _table(heading: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Of cells that are HTML already."""
    lines = ["".join(f"<th {_TIGHT}>{cell}</th>" for cell in heading)]
    lines += ["".join(f"<td {_TIGHT}>{cell}</td>" for cell in row) for row in rows]
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"
