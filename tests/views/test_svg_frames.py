"""The SVG that widgets show, and zooming it."""

import re
from base64 import b64decode
from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image

import qpedu
from qpedu.problems.examples import pentagon
from qpedu.views import (
    BarrierScene,
    Handle,
    Judged,
    Scene,
    StepScene,
    Table,
    dark_theme,
    jupyterlab,
    style,
)
from qpedu.views.panel import panel_html
from qpedu.views.picture import Picture
from qpedu.views.renderer import Renderer
from qpedu.views.svg_frames import SvgFrameRenderer


class Sketch(Scene):
    """Whatever a function draws, on axes from 0 to 10."""

    def __init__(self, paint, **knobs):
        super().__init__(**knobs)
        self.paint = paint

    def backdrop(self, figure):
        self.ax = figure.add_subplot(xlim=(0, 10), ylim=(0, 10), xlabel="x", ylabel="y")

    def draw(self):
        self.paint(self.ax)
        return []


def layer(paint):
    return SvgFrameRenderer(Sketch(paint)).svg_frame().layer


def words(svg):
    return [each.text for each in ElementTree.fromstring(svg).iter("text")]


def test_pictures_on_one_page_share_nothing():
    frame = SvgFrameRenderer(BarrierScene(pentagon)).svg_frame()
    for svg in frame.backdrop, frame.layer:
        elements = list(ElementTree.fromstring(svg).iter())
        assert {each.tag for each in elements} <= {"svg", "g", "path", "text"}
        assert len(elements) > 10 and not any(each.get("id") for each in elements)


def test_the_key_changes_with_the_backdrop_alone():
    renderer = SvgFrameRenderer(StepScene(pentagon, "active-set", [0, 0]))
    first, second = renderer.svg_frames([0, 2])
    assert first.key == second.key and first.layer != second.layer
    renderer.zoom(2)
    assert renderer.svg_frame().key != first.key
    renderer.reset()
    assert renderer.svg_frame() == first


def test_it_still_takes_the_same_pixels():
    scene = StepScene(pentagon, "active-set", [0, 0])
    renderer = SvgFrameRenderer(scene)
    renderer.svg_frame()
    assert renderer.frame().png == Renderer(scene).frame().png


def test_a_users_words_stay_words():
    said = "</text><b title='x'>\" & $5"
    assert words(layer(lambda ax: ax.text(1, 1, said))) == [said]
    picture = Picture(said)
    picture.text(0.5, 0.5, said)
    tag = jupyterlab.svg_html(picture, picture.caption)
    page = ElementTree.fromstring(b64decode(re.search('base64,([^"]*)', tag)[1]))
    assert "<b" not in tag and said in "".join(page.itertext())


X, Y = np.random.default_rng(0).uniform(0, 10, (2, 40_000))
HEAVY = {
    "markers": lambda ax: ax.plot(X, Y, "o"),
    "scatter": lambda ax: ax.scatter(X[:5000], Y[:5000], s=1 + X[:5000]),
    "mesh": lambda ax: ax.pcolormesh(np.add.outer(range(300), range(300))),
    "image": lambda ax: ax.imshow(np.eye(1500), extent=(0, 10, 0, 10), aspect="auto"),
    "hatching": lambda ax: ax.fill([1, 9, 5], [1, 1, 9], hatch="//"),
}


@pytest.mark.parametrize("name", HEAVY)
def test_heavy_artists_go_as_pixels(name):
    svg = layer(HEAVY[name])
    assert svg.count("<image") == 2 and len(svg) < 500_000


def test_pixels_are_the_right_way_up_in_both_themes():
    corner = [[0, 1], [1, 1]]  # black at the top left, or at the bottom left of a mesh
    for paint, black in [
        (lambda ax: ax.imshow(corner, "gray", extent=(0, 10, 0, 10), aspect="auto"), 0.3),
        (lambda ax: ax.pcolormesh([0, 5, 10], [0, 5, 10], corner, cmap="gray"), 0.7),
    ]:
        found = re.findall('base64,([^"]*)', layer(paint))
        day, dark = (Image.open(BytesIO(b64decode(each))).convert("RGBA") for each in found)
        spot = round(0.3 * day.width), round(black * day.height)
        assert day.getpixel(spot)[0] < 20 and dark.getpixel(spot)[0] > 230


def luminance(css, theme):
    color = np.array(to_rgb(re.findall("#[0-9a-f]{6}", css)[theme]))
    return color**2.2 @ [0.2126, 0.7152, 0.0722]


@pytest.mark.parametrize("name", ["INK", "WALL", "WORKING", "DIRECTION", "CENTRAL", "HANDLE"])
def test_marks_stand_out_in_the_dark(name):
    mark = luminance(dark_theme.themed(to_rgb(getattr(style, name))), 1)
    for ground in "white", style.OUTSIDE, style.DEPTH(0.0):
        assert (mark + 0.05) / (luminance(dark_theme.themed(to_rgb(ground)), 1) + 0.05) > 2


@pytest.mark.parametrize("theme", [0, 1])
def test_darker_is_lower_in_both_themes(theme):
    bands = [dark_theme.themed(to_rgb(style.DEPTH(tone))) for tone in np.linspace(0, 1, 9)]
    assert (np.diff([luminance(band, theme) for band in bands]) > 0).all()


def test_a_deep_zoom_keeps_its_ticks_short_and_true_and_its_handle_in_place():
    def paint(ax):
        ax.fill([0, 3.5, 3.5], [0, 2.5, 0])
        ax.plot(3.5, 2.5, "o", gid="point")

    renderer = SvgFrameRenderer(scene := Sketch(paint, spot=Handle([3.5, 2.5])))
    place = renderer.svg_frame().handles["spot"]
    renderer.zoom(1e6)
    frame = renderer.svg_frame()
    assert frame.zoomed and frame.handles["spot"] == pytest.approx(place, abs=1e-6)
    assert renderer.locate(place) == pytest.approx([3.5, 2.5], abs=1e-9)
    titles = {"x − 3.5, in units of 1e−6", "y − 2.5, in units of 1e−6"}
    assert titles <= set(words(frame.backdrop))
    counts = [int(label.get_text().replace("−", "-")) for label in scene.ax.get_xticklabels()]
    assert len(counts) >= 3 and (scene.ax.get_xticks() - 3.5) * 1e6 == pytest.approx(counts)
    outlines = " ".join(re.findall(' d="([^"]*)', frame.layer))
    assert max(map(float, re.findall(r"[\d.]+", outlines))) < 1000


def test_shortened_ticks_are_explained_on_the_axes_that_show_them():
    class Stacked(Sketch):
        def backdrop(self, figure):
            self.ax, self.below = figure.subplots(2, sharex=True)
            self.below.set(xlim=(0, 10), xlabel="step")

    renderer = SvgFrameRenderer(scene := Stacked(lambda ax: None))
    renderer.zoom(1e6)
    renderer.svg_frame()
    assert (scene.ax.get_xlabel(), scene.below.get_xlabel()) == ("", "step − 5, in units of 1e−6")


def test_zooming_stops_before_rounding_shows():
    renderer = SvgFrameRenderer(scene := Sketch(lambda ax: None))
    for _ in range(8):
        renderer.zoom(100)
    renderer.svg_frame()
    assert np.ptp(scene.ax.get_xlim()) == pytest.approx(1e-8, rel=1e-3)


def test_a_scene_may_refuse_to_zoom():
    renderer = SvgFrameRenderer(scene := Sketch(lambda ax: None))
    scene.zoomable = False
    renderer.zoom(2)
    renderer.pan([0.1, 0])
    assert not renderer.svg_frame().zoomed and scene.ax.get_xlim() == (0, 10)


def test_only_a_widget_links_rows_to_constraints():
    table = Table(["a"], [[1], [2]], constraints=[3, None])
    assert table._repr_html_() == Table(["a"], [[1], [2]])._repr_html_()
    assert re.findall('data-constraint="(.)"', panel_html([table])) == ["3"]


def test_right_and_wrong_differ_in_more_than_colour():
    right, wrong = (panel_html([Judged("<so>", right=each)]) for each in (True, False))
    assert "✓" in right and "✗" in wrong and "&lt;so&gt;" in right


def test_outside_jupyterlab_a_picture_is_a_png():
    assert set(qpedu.plot(pentagon)._repr_mimebundle_()[0]) == {"text/plain", "image/png"}
