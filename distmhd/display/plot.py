"""The distribution as a figure of one column's width or so. Counts become floats only as logarithms or ratios."""

from math import floor, log10

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from distmhd.base import rounded
from distmhd.display.chart import distance_step
from distmhd.display.files import Path, plot_format

_COLOUR = "#3b6ea5"
_LINEAR_RANGE = 200
"""A bar lower than the highest by more than this factor could not be seen on a linear scale."""
_MOST_BARS = 100
"""More would be thinner than their gaps, so they are drawn as one area."""
_PLAIN_DIGITS = 6

_STYLE = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "text.usetex": False,
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "svg.hashsalt": "distmhd",
}
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def draw(polynomial: list[int], solutions: int, mean: float | None, path: Path | None) -> Figure:
    """The figure, which is saved too if there is a path. It never touches pyplot or opens a window."""
    format = None if path is None else plot_format(path)
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(5.2, 3.0), layout="constrained")
        axes = figure.add_subplot(xlabel="Hamming distance", ylabel="Ordered pairs of solutions")
        if polynomial:
            _draw_counts(axes, polynomial)
            _annotate(axes, solutions, mean)
        else:
            axes.set(xticks=[], yticks=[])
            axes.text(0.5, 0.5, "No solution", ha="center", va="center", transform=axes.transAxes)
        if path is not None and format is not None:
            figure.savefig(path, format=format, dpi=300, metadata=_UNDATED[format])
    return figure


def _draw_counts(axes: Axes, polynomial: list[int]) -> None:
    step = distance_step(polynomial)
    distances, counts = range(0, len(polynomial), step), polynomial[::step]
    is_wide = max(counts) > _LINEAR_RANGE * min(filter(None, counts))
    base, heights = (_log_scale if is_wide else _linear_scale)(axes, counts)
    if len(counts) <= _MOST_BARS:
        axes.bar(distances, [height - base for height in heights], 0.8 * step, base, color=_COLOUR)
    else:
        axes.fill_between(distances, base, heights, step="mid", color=_COLOUR, linewidth=0.3)
    axes.set_ylim(bottom=base)
    axes.grid(axis="y", color="0.9", linewidth=0.6)
    if len(counts) <= 16:
        axes.set_xticks(distances)
    else:
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if len(counts) < 3:
        axes.set_xlim(-step, distances[-1] + step)


def _log_scale(axes: Axes, counts: list[int]) -> tuple[float, list[float]]:
    """The foot of the bars and their tops, as exponents: matplotlib's own log scale ends where floats do."""
    least, most = log10(min(filter(None, counts))), log10(max(counts))
    base = least - max(0.06 * (most - least), 0.3)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda exponent, _: f"$10^{{{round(exponent)}}}$"))
    return base, [log10(count) if count else base for count in counts]


def _linear_scale(axes: Axes, counts: list[int]) -> tuple[float, list[float]]:
    exponent = floor(log10(max(counts)))
    if exponent < _PLAIN_DIGITS:
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter("{x:,.0f}")
        return 0, [float(count) for count in counts]
    axes.set_ylabel(rf"{axes.get_ylabel()} ($\times 10^{{{exponent}}}$)")
    unit = 10**exponent
    return 0, [count / unit for count in counts]


def _annotate(axes: Axes, solutions: int, mean: float | None) -> None:
    mantissa, _, exponent = rounded(solutions, 12).partition("e+")
    number = rf"${mantissa} \times 10^{{{exponent}}}$" if exponent else mantissa
    axes.set_title(f"{number} solution{'s' * (solutions != 1)}", loc="left", fontsize="medium")
    if mean is not None:
        axes.axvline(mean, color="0.1", linestyle="--", linewidth=0.9, label=f"Mean distance {mean:,.2f}")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0.1)
