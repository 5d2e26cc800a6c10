"""A matplotlib renderer whose SVG goes straight into a web page.

Unlike matplotlib's own, it writes no ids and no style sheet, so pictures on one page cannot
affect each other. Every colour is given for both themes. widgets/picture.css goes with it.
"""

import re
from base64 import b64encode
from collections.abc import Callable
from functools import lru_cache
from html import escape
from io import BytesIO
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox, Transform
from numpy.typing import NDArray
from PIL import Image

from qpedu.views import dark_theme

# Beyond these sizes an artist is sent as pixels, which are smaller and quicker to show.
MOST_SHAPES, MOST_VERTICES = 1500, 30_000
IMAGE_COLORS = 128
FEW_VERTICES = 24  # a path this short is not worth simplifying
MARGIN = 100  # pixels round the figure, beyond which shapes are cut: browsers round large numbers
MOVE, LINE, QUADRATIC, CUBIC, CLOSE = map(
    int, (Path.MOVETO, Path.LINETO, Path.CURVE3, Path.CURVE4, Path.CLOSEPOLY)
)
COMMANDS = {MOVE: "M", LINE: "L", QUADRATIC: "Q", CUBIC: "C"}
CAPS = {"butt": "butt", "round": "round", "projecting": "square"}


class SvgBackend(RendererBase):
    """Draw artists with it, and then `take` the result. Its units are the figure's pixels."""

    def __init__(self, figure: Figure) -> None:
        super().__init__()
        self.width, self.height = map(float, figure.bbox.size)
        self.dpi, self.view_box = figure.dpi, f"0 0 {self.width:g} {self.height:g}"
        self._flip = Affine2D().scale(1, -1).translate(0, self.height).get_matrix()
        self._near = Bbox.from_bounds(0, 0, self.width, self.height).padded(MARGIN)
        self._elements: list[tuple[tuple[str, str], str]] = []  # each with the tags that clip it
        self._roles = [""]  # for each open group, the attribute that its gid stands for

    def take(self) -> str:
        """An <svg> element of all that has been drawn since the last time."""
        parts = [f'<svg viewBox="{self.view_box}">']
        for (opening, closing), run in groupby(self._elements, key=lambda each: each[0]):
            parts += [opening, *(element for _, element in run), closing]
        self._elements, self._roles = [], [""]
        return "".join(parts) + "</svg>"

    def open_group(self, s: str, gid: str | None = None) -> None:
        if gid == "point":
            self._roles.append(' data-point=""')
        elif numbered := re.fullmatch(r"constraint-([0-9]+)", str(gid)):
            self._roles.append(f' data-constraint="{numbered[1]}"')
        else:
            self._roles.append(self._roles[-1])

    def close_group(self, s: str) -> None:
        self._roles.pop()

    def draw_path(self, gc: Any, path: Path, transform: Transform, rgbFace: Any = None) -> None:
        placed = self._placed(path, transform, filled=rgbFace is not None)
        if gc.get_hatch() or len(placed) > MOST_VERTICES:
            self._as_pixels(gc, lambda agg: agg.draw_path(gc, path, transform, rgbFace))
            return
        if not (outline := _outline(placed)):
            return
        role = self._roles[-1]
        if "constraint" in role and rgbFace is None:  # a thin line is hard to point at
            self._add(gc, f'<path{role} class="qpedu-halo" d="{outline}"/>')
        self._add(gc, f'<path{role} style="{self._paint(gc, rgbFace)}" d="{outline}"/>')

    def draw_markers(
        self,
        gc: Any,
        marker_path: Path,
        marker_trans: Transform,
        path: Path,
        trans: Transform,
        rgbFace: Any = None,
    ) -> None:
        spots = trans.transform(np.asarray(path.vertices))
        spots = spots[((spots > self._near.min) & (spots < self._near.max)).all(axis=1)]
        if len(spots) > MOST_SHAPES:
            arguments = gc, marker_path, marker_trans, path, trans, rgbFace
            self._as_pixels(gc, lambda agg: agg.draw_markers(*arguments))
        elif len(spots):
            upright = Affine2D(np.diag([1, -1, 1]) @ marker_trans.get_matrix())
            outline = _outline(marker_path.cleaned(upright, curves=True), digits=2)
            marks = "".join(
                f'<path transform="translate({x:.1f} {self.height - y:.1f})" d="{outline}"/>'
                for x, y in spots.tolist()
            )
            self._add(gc, f'<g{self._roles[-1]} style="{self._paint(gc, rgbFace)}">{marks}</g>')

    def draw_path_collection(self, gc: Any, *arguments: Any, **options: Any) -> None:
        _, paths, _, offsets, *_ = arguments
        if not len(paths):  # matplotlib first tries an empty call, to see which options we take
            return
        if max(len(paths), len(offsets)) > MOST_SHAPES or sum(map(len, paths)) > MOST_VERTICES:
            self._as_pixels(gc, lambda agg: agg.draw_path_collection(gc, *arguments, **options))
        else:
            super().draw_path_collection(gc, *arguments, **options)

    def draw_quad_mesh(self, gc: Any, *arguments: Any, **options: Any) -> None:
        self._as_pixels(gc, lambda agg: agg.draw_quad_mesh(gc, *arguments, **options))

    def draw_gouraud_triangles(self, gc: Any, *arguments: Any, **options: Any) -> None:
        self._as_pixels(gc, lambda agg: agg.draw_gouraud_triangles(gc, *arguments, **options))

    def draw_image(self, gc: Any, x: float, y: float, im: Any, transform: Any = None) -> None:
        height, width = im.shape[:2]
        if not height or not width:
            return
        place = f'x="{x:g}" y="{self.height - y - height:g}" width="{width}" height="{height}"'
        image = Image.fromarray(im[::-1]).quantize(IMAGE_COLORS, Image.Quantize.FASTOCTREE)
        self._add(gc, f'<image class="qpedu-when-light" {place} href="{_address(image)}"/>')
        palette = np.reshape(image.getpalette("RGBA") or [], (-1, 4))
        palette[:, :3] = np.round(255 * dark_theme.dark(palette[:, :3] / 255))
        image.putpalette(palette.astype(np.uint8).tobytes(), "RGBA")
        self._add(gc, f'<image class="qpedu-when-dark" {place} href="{_address(image)}"/>')

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if ismath:  # a formula is drawn as outlines
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        if not self._near.padded(self.width).contains(x, y):
            return
        *color, alpha = gc.get_rgb()
        size = self.points_to_pixels(prop.get_size_in_points())
        look = f"fill:{dark_theme.themed(tuple(color))};opacity:{alpha:.2g};font-size:{size:.1f}px;"
        look += escape(f"font-weight:{prop.get_weight()};font-style:{prop.get_style()}")
        place = f'transform="translate({x:.1f} {y:.1f}) rotate({-angle:.1f})"'
        # The reader may not have the font that the layout was worked out for.
        width, _, _ = self.get_text_width_height_descent(s, prop, False)
        fit = f'textLength="{width:.1f}" lengthAdjust="spacingAndGlyphs"'
        words = escape(re.sub(r"[\x00-\x1f]", " ", s))  # XML forbids control characters
        self._add(gc, f'<text{self._roles[-1]} {place} {fit} style="{look}">{words}</text>')

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        width, height, descent = map(self.points_to_pixels, _measure(s, prop.copy(), ismath))
        return width, height, descent

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.width, self.height

    def points_to_pixels(self, points: Any) -> Any:
        return points * self.dpi / 72

    def _placed(self, path: Path, transform: Transform, filled: bool) -> Path:
        """The path in SVG's coordinates, without what is too far off or too fine to be seen."""
        if not transform.is_affine:
            path, transform = transform.transform_path_non_affine(path), transform.get_affine()
        straight = path.codes is None or not {QUADRATIC, CUBIC} & set(
            np.asarray(path.codes).tolist()
        )
        placed = path.cleaned(
            Affine2D(self._flip @ transform.get_matrix()),
            remove_nans=True,
            clip=self._near.extents if straight and not filled else None,
            simplify=straight and len(path) > FEW_VERTICES,
            curves=True,
        )
        if filled and np.abs(placed.vertices).max() > MARGIN * self.width:
            ended = Path(np.asarray(placed.vertices)[:-1], np.asarray(placed.codes)[:-1])
            return ended.clip_to_bbox(self._near).cleaned()
        return placed

    def _paint(self, gc: Any, face: Any) -> str:
        """The fill and the stroke, as CSS."""
        rules = ["fill:none" if face is None else f"fill:{dark_theme.themed(tuple(face[:3]))}"]
        if face is not None:
            alpha = gc.get_alpha() if gc.get_forced_alpha() or len(face) == 3 else face[3]
            if alpha < 1:
                rules.append(f"fill-opacity:{alpha:.2g}")
        *color, alpha = gc.get_rgb()
        if gc.get_linewidth() > 0 and alpha > 0:
            rules.append(f"stroke:{dark_theme.themed(tuple(color))}")
            rules.append(f"stroke-width:{self.points_to_pixels(gc.get_linewidth()):.3g}")
            rules.append(f"stroke-linecap:{CAPS[gc.get_capstyle()]}")
            rules.append(f"stroke-linejoin:{gc.get_joinstyle()}")
            if alpha < 1:
                rules.append(f"stroke-opacity:{alpha:.2g}")
            if (dashes := gc.get_dashes()[1]) is not None:
                lengths = " ".join(f"{self.points_to_pixels(dash):.3g}" for dash in dashes)
                rules.append(f"stroke-dasharray:{lengths}")
        return ";".join(rules)

    def _add(self, gc: Any, element: str) -> None:
        opening = closing = ""
        if (box := gc.get_clip_rectangle()) is not None:  # an inner <svg> clips, and needs no id
            left, bottom, width, height = (round(float(each), 1) for each in box.bounds)
            top = round(self.height - bottom - height, 1)
            opening = f'<svg x="{left}" y="{top}" width="{width}" height="{height}">'
            opening += f'<g transform="translate({-left} {-top})">'
            closing = "</g></svg>"
        shape, transform = gc.get_clip_path()
        if shape is not None:
            outline = _outline(self._placed(shape, transform, filled=True))
            opening += f"<g style=\"clip-path:path('{outline}') view-box\">"
            closing = "</g>" + closing
        self._elements.append(((opening, closing), element))

    def _as_pixels(self, gc: Any, draw: Callable[[Any], None]) -> None:
        agg = RendererAgg(round(self.width), round(self.height), self.dpi)
        draw(agg)
        self.draw_image(gc, 0, 0, np.asarray(agg.buffer_rgba())[::-1])


def _outline(path: Path, digits: int = 1) -> str:
    """SVG's path data. One format string for the whole path is much quicker than one a vertex."""
    codes: NDArray = np.asarray(path.codes)
    pair, template, previous = f"%.{digits}f %.{digits}f", [], None
    for code in codes.tolist():
        if code == previous and code in (LINE, QUADRATIC, CUBIC):  # needs no second letter
            template.append(" " + pair)
        elif code in COMMANDS:
            template.append(COMMANDS[code] + pair)
        elif code == CLOSE:
            template.append("Z")
        previous = code
    points = np.asarray(path.vertices)[(codes != Path.STOP) & (codes != CLOSE)]
    return "".join(template) % tuple(points.ravel().tolist()) if len(points) else ""


@lru_cache(maxsize=4096)
def _measure(words: str, font: FontProperties, ismath: Any) -> tuple[float, float, float]:
    return text_to_path.get_text_width_height_descent(words, font, ismath)


def _address(image: Image.Image) -> str:
    stream = BytesIO()
    image.save(stream, "png")
    return "data:image/png;base64," + b64encode(stream.getvalue()).decode()
