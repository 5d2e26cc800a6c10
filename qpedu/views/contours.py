"""Level curves of a function, and the tints between them, drawn with few points."""

from collections.abc import Callable
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.collections import Collection, PathCollection
from matplotlib.path import Path

from qpedu.linalg.arrays import Vector, dense
from qpedu.model.nonlinear import Problem
from qpedu.model.problem import QP
from qpedu.views import style
from qpedu.views.polygons import ROUNDING

STRAY = 3e-4  # of the picture's height: how far a curve may move when one point is left out
THINNINGS = 5  # each leaves out at most every other point


def objective_values(problem: Problem, points: np.ndarray) -> Vector:
    """f at many points, one a row."""
    if isinstance(problem, QP):
        return problem.constant + ((problem.c + points @ dense(problem.H) / 2) * points).sum(axis=1)
    return evaluate(problem.f, points)


def objective_rises(problem: Problem, points: np.ndarray) -> Vector:
    """f at many points, less a constant. Far from the origin f itself is mostly rounding."""
    if not isinstance(problem, QP):
        return evaluate(problem.f, points)
    middle = points.mean(axis=0)
    d = points - middle
    return ((problem.gradient(middle) + d @ dense(problem.H) / 2) * d).sum(axis=1)


def evaluate(function: Callable[[Vector], Any], points: np.ndarray) -> Vector:
    """A user's function at many points, with NaN wherever it is not defined."""

    def value(x: Vector) -> float:
        try:
            return float(function(x))
        except (ValueError, ArithmeticError):
            return np.nan

    with np.errstate(all="ignore"):
        values = np.array([value(x) for x in points])
    return np.where(np.isfinite(values), values, np.nan)


def choose_levels(F: Vector, inside: Vector) -> tuple[Vector, Vector]:
    """Levels of which nine cross the region, and a tone for each. None if F is constant."""
    known = np.isfinite(F)
    if not known.any() or (spread := np.ptp(F[known])) <= ROUNDING * np.abs(F[known]).max():
        return np.zeros(0), np.zeros(0)
    low, inside = F[known].min(), inside & known
    power = 2 if np.median(F[known]) < low + 0.37 * spread else 1  # evens out a bowl's rings
    heights = ((F[inside if inside.sum() > 200 else known] - low) / spread) ** (1 / power)
    bottom, rise = heights.min(), max(np.ptp(heights), 0.2)
    levels = np.arange(-45.5, 45)  # far from the region, every other is left out
    levels = levels[(np.abs(levels - 4.5) < 10) | (levels % 2 < 1)] / 9
    levels = levels[(bottom + rise * levels > 0.02) & (bottom + rise * levels < 1)]
    return low + spread * (bottom + rise * levels) ** power, np.clip(0.15 + 0.75 * levels, 0, 1)


def artists(
    X: np.ndarray, Y: np.ndarray, F: np.ndarray, levels: Vector, tones: Vector, unit: Vector
) -> list[Collection]:
    """The tints and the curves. `unit` is a picture's height along each axis."""
    tracer: Any = contour_generator(
        X, Y, F, line_type="ChunkCombinedCode", fill_type="ChunkCombinedCode"
    )
    # All that lies below a level has one outline, where a band between two levels has two.
    sets = [_path(tracer.filled(-np.inf, level)) for level in levels[::-1]]
    curves = Path.make_compound_path(*map(_path, tracer.multi_lines(levels)))
    *sets, curves = _thinned([*sets, curves], unit)
    tints = style.DEPTH(tones[::-1])
    return [
        PathCollection(sets, facecolors=tints, linewidths=0, antialiased=False, zorder=0.5),
        PathCollection(
            [curves], facecolors="none", edgecolors=style.CONTOUR, linewidths=0.8, zorder=0.6
        ),
    ]


def _path(traced: Any) -> Path:
    (points,), (codes,) = traced
    if points is None:
        return Path(np.zeros((0, 2)), np.zeros(0, dtype=Path.code_type))
    return Path(points, codes)


def _thinned(paths: list[Path], unit: Vector) -> list[Path]:
    """The paths without the points that lie almost on the way between their neighbours."""
    points = np.vstack([np.asarray(path.vertices) for path in paths])
    codes = np.concatenate([np.zeros(0) if p.codes is None else p.codes for p in paths])
    z = (points - points[:1]) / unit @ [1, 1j]
    kept = np.arange(len(points))
    for _ in range(THINNINGS):
        before, here, after = kept[:-2:2], kept[1:-1:2], kept[2::2]
        chord, arm = z[after] - z[before], z[here] - z[before]
        share = np.clip((arm * chord.conj()).real / (np.abs(chord) ** 2 + 1e-300), 0, 1)
        straight = np.abs(arm - share * chord) < STRAY
        inner = (codes[here] == Path.LINETO) & (codes[after] != Path.MOVETO)
        kept = np.delete(kept, 1 + 2 * np.flatnonzero(straight & inner))
    ends = np.cumsum([len(path) for path in paths])[:-1]
    return [Path(points[k], codes[k]) for k in np.split(kept, np.searchsorted(kept, ends))]
