"""What each colour becomes in a dark theme."""

from functools import lru_cache

import numpy as np
from matplotlib.colors import to_hex, to_rgb
from numpy.typing import ArrayLike, NDArray

from qpedu.views import style

# The lightness that black and white take. White stops well short of black, to leave room for
# the contours' bands below it.
BLACK_BECOMES, WHITE_BECOMES = 0.97, 0.19
DEEPEST = "#04142b"  # the lowest band of contours


def dark(colors: ArrayLike) -> NDArray:
    """RGB colours, one a row, with their hue kept and their lightness turned over."""
    rgb = np.asarray(colors, dtype=float)
    lightness = (rgb.max(axis=-1, keepdims=True) + rgb.min(axis=-1, keepdims=True)) / 2
    wanted = BLACK_BECOMES + (WHITE_BECOMES - BLACK_BECOMES) * lightness
    return np.clip(rgb + wanted - lightness, 0, 1)


def _bands() -> dict[str, str]:
    """The lessons say that darker is lower, so the contours' bands are not turned over."""
    tones = np.linspace(0, 1, style.DEPTH.N)
    shades = np.linspace(to_rgb(DEEPEST), dark(to_rgb("white")), style.DEPTH.N)
    return {to_hex(style.DEPTH(t)): to_hex(shade) for t, shade in zip(tones, shades, strict=True)}


BANDS = _bands()


@lru_cache(maxsize=4096)
def themed(rgb: tuple[float, float, float]) -> str:
    """A CSS colour that follows the page's `color-scheme`."""
    in_light = to_hex(rgb)
    in_dark = BANDS.get(in_light) or to_hex(tuple(dark(rgb)))
    return f"light-dark({in_light},{in_dark})"
