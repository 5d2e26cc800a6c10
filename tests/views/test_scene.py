"""A scene lets go of its figure, and yet what `backdrop` set is always there."""

import gc
import weakref

import pytest

from qpedu.problems.examples import pentagon
from qpedu.views import Handle, Plane, Scene, StepScene
from qpedu.views.renderer import Renderer


class Dot(Scene):
    def backdrop(self, figure):
        self.ax = figure.add_subplot(xlim=(0, 10), ylim=(0, 10))

    def draw(self):
        self.ax.plot(1, 1, "o")
        return []


class Declared(Dot):
    def __init__(self):
        super().__init__()
        self.ax = None


class ClassDefault(Dot):
    ax = None


class Delegating(Dot):
    def __getattr__(self, name):
        return getattr(pentagon, name)


def draw_other_scenes():
    for _ in range(Renderer.MOST_FIGURES + 1):
        Renderer(Dot()).frame()


def test_the_axes_and_the_plane_outlast_any_number_of_other_scenes():
    renderer = Renderer(scene := StepScene(pentagon, "active-set", [0, 0]))
    first, figure = renderer.frame(), weakref.ref(scene.ax.figure)
    draw_other_scenes()
    gc.collect()
    assert figure() is None and "plane" in dir(scene)
    assert isinstance(scene.plane, Plane) and scene.plane.ax is scene.ax
    assert scene.ax.get_xlim() == scene.window[:2]
    scene.plane.mark([1, 1])
    assert renderer.frame().png == first.png


@pytest.mark.parametrize("kind", [Dot, Declared, ClassDefault, Delegating])
def test_a_subclass_keeps_its_axes_however_it_declares_them(kind):
    renderer = Renderer(scene := kind())
    first, ax = renderer.frame(), scene.ax
    assert scene.picture().axes[0] is not ax and scene.ax is ax
    draw_other_scenes()
    assert scene.ax.get_xlim() == (0, 10) and renderer.frame().png == first.png


def test_two_renderers_can_share_a_scene():
    scene = Dot(spot=Handle([5, 5]))
    one, other = Renderer(scene), Renderer(scene)
    first = one.frame()
    assert other.frame().png == first.png
    ax = scene.ax
    one.release()
    assert scene.ax is ax and one.frame().png == other.frame().png == first.png


def test_a_missing_attribute_is_named_and_draws_nothing():
    class Mistaken(Scene):
        @property
        def total(self):
            return self.mispelt

    with pytest.raises(AttributeError, match="'Mistaken' object has no attribute 'mispelt'"):
        _ = Mistaken().total
    assert not hasattr(Mistaken(), "ax")
