"""A result as HTML, which needs no script, no image and no particular theme."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from distmhd.base import printable
from distmhd.display.chart import binned, shown_counts
from distmhd.display.summary import Solution, Summary, effort

_CHART_ROWS = 25
_BAR_PIXELS = 320
_MOST_LABELS = 200
_LEFT = 'style="text-align:left;overflow-wrap:anywhere"'
_TIGHT = 'style="text-align:right;padding:1px 8px"'


def html(summary: Summary) -> str:
    groups = [(heading, _listed(labels, summary.names or {})) for heading, labels in summary.groups]
    facts = [*summary.facts, *groups, *effort(summary.stats)]
    rows = "".join(f"<tr><th {_LEFT}>{_text(label)}</th><td {_LEFT}>{_text(text)}</td></tr>" for label, text in facts)
    chart = _chart(summary.polynomial) if summary.polynomial else ""
    # The classes keep MathJax away from names with dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore"><table>{rows}</table>{chart}</div>'


def _text(text: str) -> str:
    """Some front ends look for mathematics whatever the class, but none across elements."""
    return escape(printable(text)).replace("$", "<span>$</span>")


def _listed(labels: Solution, names: Mapping[Any, str]) -> str:
    more = f", and {len(labels) - _MOST_LABELS:,} more" if len(labels) > _MOST_LABELS else ""
    texts = (f"{label} ({names[label]})" if label in names else str(label) for label in labels[:_MOST_LABELS])
    return ", ".join(texts) + more if labels else "nothing"


def _chart(polynomial: Sequence[int]) -> str:
    rows = binned(polynomial, _CHART_ROWS)
    peak = max(row.pairs for row in rows)
    lines = [f"<tr><th {_TIGHT}>Distance</th><th {_TIGHT}>Ordered pairs</th><th></th></tr>"]
    for row, count in zip(rows, shown_counts(rows), strict=True):
        pixels = max(_BAR_PIXELS * row.pairs // peak, int(row.pairs > 0))
        bar = f'<div style="background:#3b6ea5;height:0.9em;width:{pixels}px"></div>'
        cells = "".join(f"<td {_TIGHT}>{cell}</td>" for cell in (row.label, count, bar))
        lines.append(f"<tr>{cells}</tr>")
    return f"<table>{''.join(lines)}</table>"
