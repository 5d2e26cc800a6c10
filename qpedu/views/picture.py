"""A matplotlib figure with a caption, which shows itself in a notebook."""

from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from scipy.spatial import KDTree

from qpedu.views import jupyterlab
from qpedu.views.style import DPI, SHOWN_DPI, styled


class Picture(Figure):
    """A Figure that shows itself in a notebook, with a caption. pyplot never holds on to it."""

    def __init__(self, caption: str, size: tuple[float, float] = (5.6, 5.0), **options: Any):
        super().__init__(figsize=size, dpi=DPI, facecolor="white", **options)
        self.caption, self.agg = caption, FigureCanvasAgg(self)
        # Where the user has zoomed to: (left, right, bottom, top), by position in `self.axes`.
        self.zoom: dict[int, tuple[float, float, float, float]] = {}

    def pixels(self) -> Image.Image:
        """What was last drawn."""
        return Image.frombytes(
            "RGB", self.agg.get_width_height(), self.agg.buffer_rgba(), "raw", "RGBX"
        )

    def png(self) -> bytes:
        """The figure as a small PNG, for keeping."""
        with styled():
            if self.get_layout_engine():  # axes with equal scales take a second pass to settle
                self.draw_without_rendering()
            self.agg.draw()
        stream = BytesIO()
        few_colors(self.pixels()).save(stream, "png", optimize=True)
        return stream.getvalue()

    def __repr__(self) -> str:
        return f"Picture: {self.caption}"

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data: dict[str, Any] = {"text/plain": repr(self), "image/png": self.png()}
        if jupyterlab.in_jupyterlab():
            data["text/html"] = jupyterlab.svg_html(self, self.caption)
        shown = {"width": round(self.get_figwidth() * SHOWN_DPI), "alt": self.caption}
        return data, {"image/png": shown}


def few_colors(image: Image.Image) -> Image.Image:
    """The image in 128 colours, a third of the size. Its commonest colours stay exact."""
    packed = np.asarray(image.convert("RGBX")).view(np.uint32)[..., 0]
    values, where, counts = np.unique(packed, return_inverse=True, return_counts=True)
    colors = values.view(np.uint8).reshape(-1, 4)[:, :3]
    spread = image.quantize(64, Image.Quantize.MAXCOVERAGE).getpalette() or []
    palette = np.vstack(
        [colors[np.argsort(-counts, kind="stable")[:64]], np.reshape(spread, (-1, 3))]
    )
    nearest = KDTree(palette).query(colors)[1]
    small = Image.fromarray(np.asarray(nearest)[where].reshape(packed.shape).astype(np.uint8))
    small.putpalette(palette.astype(np.uint8).tobytes())
    return small
