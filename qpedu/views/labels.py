"""What a constraint's label says, and where it goes."""

import re
import textwrap
from functools import partial

import numpy as np

from qpedu.linalg.arrays import Vector

LETTER_WIDTH, LINE_HEIGHT = 0.085, 0.17  # inches
CLEARANCE = 0.23  # inches between a label and anything else
OVERLAP = 0.13  # inches between the middles of two labels whose letters touch
COLLISION = 8.0  # as bad as straying this many inches from the middle of the edge
ONE_LINE = 26  # letters
TWO_LINES = 60
GLUE = "\N{NO-BREAK SPACE}"


def wording(number: int, formula: str) -> str:
    """(2) x + y ≤ 6. A long formula takes two lines, and a very long one loses its middle."""
    words = f"({number}) {formula}"
    if len(words) <= ONE_LINE:
        return words
    if len(words) > TWO_LINES:
        half = TWO_LINES // 2 - 1
        return f"{words[:half]}…\n…{words[-half:]}"
    words = re.sub(" (?![-+−≤≥=] )", GLUE, words)  # break only before a sign, never within a term
    width = len(words) // 2
    wrap = partial(textwrap.wrap, words, break_long_words=False, break_on_hyphens=False)
    while len(lines := wrap(width)) > 2:
        width += 1
    return "\n".join(lines).replace(GLUE, " ")


def arrange(
    lines: dict[int, np.ndarray],
    edges: dict[int, np.ndarray],
    outward: dict[int, Vector],
    words: dict[int, str],
    box: Vector,
    taken: np.ndarray,
) -> dict[int, tuple[Vector, str]]:
    """A centre for each line's label, in inches: by its edge of the region, clear of the rest.

    Each comes with its words. A label is cut to its number if it would lie on another, or if it
    has two lines and finds no room.
    """
    placed, first_label = {}, len(taken)
    ends = np.reshape([*lines.values()], (-1, 2, 2))
    normals = np.reshape([*outward.values()], (-1, 2))
    levels = (ends[:, 0] * normals).sum(axis=1)
    for i in sorted(lines, key=lambda i: i not in edges):
        for label in words[i], f"({i + 1})":
            spots, dots, cost = _candidates(edges.get(i, lines[i]).mean(axis=0), outward[i], label)
            cost += 100 * np.maximum(np.maximum(0.1 - dots, dots - box + 0.1), 0).max(axis=(1, 2))
            distances = np.linalg.norm(dots[:, :, None] - taken, axis=3)
            overlaps = (distances[:, :, first_label:] < OVERLAP).any(axis=(1, 2))
            cost += COLLISION * (distances < CLEARANCE).any(axis=(1, 2)) + COLLISION * overlaps
            crossed = np.abs(dots @ normals.T - levels) < 0.08
            best = np.argmin(cost + 0.7 * crossed.any(axis=1).sum(axis=1))
            if cost[best] < COLLISION or not ("\n" in label or overlaps[best]):
                break
        placed[i], taken = (spots[best], label), np.vstack([taken, dots[best]])
    return placed


def place_labels(
    lines: dict[int, np.ndarray],
    edges: dict[int, np.ndarray],
    outward: dict[int, Vector],
    widths: dict[int, float],
    box: Vector,
    taken: np.ndarray,
) -> dict[int, Vector]:
    """Like `arrange`, for labels of one line that are known only by their widths in inches."""
    blanks = {i: "x" * max(1, round(width / LETTER_WIDTH)) for i, width in widths.items()}
    placed = arrange(lines, edges, outward, blanks, box, taken)
    return {i: centre for i, (centre, _) in placed.items()}


def _candidates(x: Vector, outward: Vector, label: str) -> tuple[np.ndarray, np.ndarray, Vector]:
    """Centres beside the line through x; dots that cover the label at each; how far it strays."""
    rows, along = label.splitlines(), np.array([outward[1], -outward[0]])
    heights = LINE_HEIGHT * (np.arange(len(rows)) - (len(rows) - 1) / 2)
    ideal = x + (0.21 + heights[-1]) * outward
    spots = ideal + np.linspace(-4, 4, 81)[:, None] * along
    spots = np.vstack([spots, spots + 0.09 * outward])  # a step back clears a marker
    row = np.linspace(-0.5, 0.5, 9)[:, None] * LETTER_WIDTH * max(map(len, rows)) * along
    dots = spots[:, None] + np.vstack([row + height * outward for height in heights])
    return spots, dots, np.linalg.norm(spots - ideal, axis=1) + 0.3 * (np.arange(len(spots)) > 80)
