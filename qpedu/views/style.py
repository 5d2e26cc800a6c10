"""The course's look. A colour means the same in every lesson, and never carries meaning alone."""

from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
INK = "#1a1a1a"  # iterates and their path
WALL = "#555555"  # constraints
WORKING = "#D55E00"  # constraints in the working set; anything that is wrong
DIRECTION = "#0072B2"  # search directions and gradients
CENTRAL = "#A8327F"  # the central path
HANDLE = "#009E73"  # whatever can be dragged
GOLD = "#F0C808"  # solutions
ORANGE, SKY = "#E69F00", "#56B4E9"
CONTOUR, OUTSIDE = "#5b8fb0", "#d6d3ce"
DEPTH = LinearSegmentedColormap.from_list("depth", ["#a9d3ee", "#ffffff"])  # darker is lower

# For curves that have to be told apart: `ax.plot(..., **SERIES[i])`.
SERIES: list[dict[str, Any]] = [
    dict(color=color, marker=marker, linestyle=line, markersize=5)
    for color, marker, line in zip(
        [DIRECTION, WORKING, HANDLE, CENTRAL, ORANGE, INK, SKY],
        "os^Dv*P",
        ["-", "--", "-.", ":", "-", "--", "-."],
        strict=True,
    )
]

MARKS: dict[str, dict[str, Any]] = {
    "point": dict(marker="o", markersize=9, color=INK, markeredgecolor="white"),
    "minimum": dict(marker="*", markersize=18, color=GOLD, markeredgecolor=INK),
    "local": dict(marker="*", markersize=15, color="white", markeredgecolor=INK),
    "saddle": dict(marker="X", markersize=11, color=WORKING, markeredgecolor="white"),
    "target": dict(marker="o", markersize=8, color="white", markeredgecolor=DIRECTION, mew=1.8),
    "centre": dict(marker="D", markersize=8, color=CENTRAL, markeredgecolor="white"),
    "handle": dict(marker="o", markersize=17, color="none", markeredgecolor=HANDLE, mew=2.5),
}
LINES: dict[str, dict[str, Any]] = {
    "path": dict(color=INK, linewidth=2.2, marker="o", markersize=4.5),
    "working": dict(color=WORKING, linewidth=4.5),
    "dropped": dict(color=WORKING, linewidth=3, linestyle=(0, (1.5, 1.2))),
    "direction": dict(color=DIRECTION, linewidth=2, linestyle="--"),
    "central": dict(color=CENTRAL, linewidth=2.5),
}

RC: Any = {
    "font.size": 11.5,
    "axes.titlesize": 12.5,
    "axes.edgecolor": "#888888",
    "axes.prop_cycle": cycler(color=[series["color"] for series in SERIES]),
    "lines.linewidth": 2,
    "lines.solid_capstyle": "round",
    "legend.fontsize": 10.5,
    "legend.frameon": False,
    "contour.negative_linestyle": "solid",
}
KEY_WIDTH, SMALLEST_KEY = 0.98, 8  # a long key is set smaller to fit, down to this many points
DPI, SHOWN_DPI = 120, 92  # drawn finer than it is shown, so that it stays sharp when projected


def styled() -> Any:
    """The course's matplotlib settings, for `with styled():` or `@styled()`."""
    return mpl.rc_context(RC)


def plain(words: str) -> str:
    """A name from a user or a file, made safe from matplotlib's mathematics parser."""
    return words.replace("$", r"\$")


def key(where: Figure | Axes, entries: dict[str, str | dict[str, Any]], **options: Any) -> None:
    """A legend along the bottom. An entry is a name in MARKS or LINES, or a line's properties."""
    looks = {name: look | {"linestyle": "none"} for name, look in MARKS.items()} | LINES
    lines = [Line2D([], [], **(looks[e] if isinstance(e, str) else e)) for e in entries.values()]
    tight: dict[str, Any] = dict(handlelength=1.5, columnspacing=1.1, handletextpad=0.5)
    tight |= dict(loc="lower center", ncols=len(lines), markerscale=0.75, borderaxespad=0.1)
    legend = where.legend(lines, map(plain, entries), **tight | options)
    room = KEY_WIDTH * where.bbox.width
    if isinstance(where, Figure) and (width := legend.get_window_extent().width) > room:
        legend.remove()
        tight["fontsize"] = max(SMALLEST_KEY, RC["legend.fontsize"] * room / width)
        where.legend(lines, map(plain, entries), **tight | options)
