import pytest

from qpedu import QP, variables
from qpedu.course.scenes.foundations import CurvatureScene, InertiaScene
from qpedu.course.scenes.multipliers import BoundScene, ConeScene, PriceScene
from qpedu.problems.examples import pentagon, saddle
from qpedu.problems.gallery import GALLERY
from qpedu.views.renderer import Renderer

x, y = variables("x y")
HILL = QP.minimize(x**2 - y**2)


@pytest.mark.parametrize(
    "scene, knobs, said",
    [
        (CurvatureScene(pentagon, [1, 1]), dict(h2=0), "fill a segment"),
        (CurvatureScene(pentagon, [1, 1]), dict(h1=0, h2=0), "f is constant"),
        (CurvatureScene(pentagon, [1, 1]), dict(h2=-2), "3 isolated KKT points"),
        (InertiaScene(HILL, [1, 0]), dict(angle=40), "(2, 1, 0)"),
        (InertiaScene(HILL, [1, 0]), dict(angle=45), "No stationary point"),
        (InertiaScene(HILL, [1, 1]), dict(angle=45), "Weak"),
        (InertiaScene(HILL, [1, 0]), dict(angle=50), "(1, 2, 0)"),
        (InertiaScene(HILL, [1, 0]), dict(angle=50), "Worst point"),
        (ConeScene({"": pentagon}, [2, 1]), dict(x=[3, 3]), "Not a KKT point"),
        (BoundScene(pentagon, 2), dict(price=3), "(7/2, 5/2), where the slack"),
        (BoundScene(pentagon, 2), dict(price=3), "is 0. The bound is 9/2."),
        (BoundScene(pentagon, 2), dict(price=5), "is 2. The bound is 5/2."),
        (BoundScene(pentagon, 3), dict(price=1), "The bound is −3/2."),
        (PriceScene(pentagon, 2), dict(shift=4), "value is 0.1,"),
        (PriceScene(pentagon, 3), dict(shift=-1), "value is 9/2,"),
        (ConeScene({"": saddle}, [2, 1]), dict(x=[3.9, 0.05]), "Local minimum"),
        (ConeScene({"": pentagon}, [2, 1]), dict(x=[1.5, 2.6]), "(1) −x + 3y ≤ 6"),
        (ConeScene({"": pentagon}, [2, 1]), dict(x=[5, 4]), "Infeasible"),
        (ConeScene({"": GALLERY["dead point"]}, [1, 1]), dict(x=[0, 0.05]), "Dead point"),
        (PriceScene(pentagon, 2), dict(shift=1), "(dashed) is −2."),
        (PriceScene(pentagon, 5), dict(shift=3), "is 2 to the left and ∞ to the right"),
        (PriceScene(pentagon, 5), dict(shift=4), "infeasible"),
        (PriceScene(GALLERY["degenerate"], 4), dict(shift=0), "−2 to the left and 0 to the right"),
    ],
)
def test_what_the_lessons_promise_is_on_the_panel(scene, knobs, said):
    assert said in Renderer(scene.set(**knobs)).frame().html


def test_a_dome_centred_at_one_one_has_three_minimizers():
    table = Renderer(CurvatureScene(pentagon, [1, 1]).set(h1=-2, h2=-2)).frame().panel[1]
    minimizers = {tuple(x.round(9)) for x, _, kind in table.rows if "minimum" in kind}
    assert minimizers == {(0, 0), (0, 2), (4, 2)}


def test_the_graph_of_prices_is_traced_finely_and_only_as_far_as_the_slider():
    def traced(shift):
        lines = PriceScene(pentagon, 2).set(shift=shift).picture().axes[1].lines
        return next(line.get_xdata() for line in lines if line.get_linestyle() == "-")

    assert traced(0).tolist() == [0]
    assert len(xs := traced(1)) > 20 and (xs[0], xs[-1]) == (0, 1)
