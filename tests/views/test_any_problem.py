"""A picture is useful whatever the units, the origin or the zoom."""

import numpy as np
import pytest

import qpedu
from qpedu import NLP, QP
from qpedu.problems.examples import disc, pentagon
from qpedu.trace import Step
from qpedu.views import BarrierScene, Plane, RunScene, labels, plot_limits, polygons
from qpedu.views.barrier import BarrierContours
from qpedu.views.picture import Picture
from qpedu.views.plot3d.axes import box_axes
from qpedu.views.plot3d.polytope import Box
from qpedu.views.tables import constraint_table
from qpedu.views.ticks import ticks
from tests.support.rescaled_problems import restate

x, y = v = qpedu.variables("x y")
BOWL = (x - 1) ** 2 + (y - 2) ** 2
FACTORY = QP.maximize(
    40 * x + 3000 * y - 0.01 * x**2 - 50 * y**2, [2 * x + 100 * y <= 4000, v >= 0, v <= [1500, 25]]
)
TALL = QP.maximize(10 * x + y, [x <= 1, 20 * x + y <= 100, v >= 0])
FAR = QP.minimize((x - 1003) ** 2 + (y - 2003) ** 2, [x >= 1000, y >= 2000, x + y <= 3003])


def moved(qp, scale=1.0, origin=0.0):
    """The same problem in the variables origin + scale·x."""
    scale, origin = np.ones(2) * scale, np.ones(2) * origin
    H, A = qp.H / np.outer(scale, scale), qp.A / scale
    limits = dict(row_lb=qp.row_lb + A @ origin, row_ub=qp.row_ub + A @ origin)
    limits |= dict(lb=qp.lb * scale + origin, ub=qp.ub * scale + origin)
    return QP(H, qp.c / scale - H @ origin, A=A, **limits)


def window_of(figure):
    return *figure.axes[0].get_xlim(), *figure.axes[0].get_ylim()


def share(qp, window):
    """How much of the window's width and height the region takes."""
    return np.ptp(plot_limits.region(qp, window), axis=0) / polygons.sides(window)


def words(figure):
    return [each.get_text() for each in figure.axes[0].texts]


def zoomed(scene, middle, factor):
    figure = Picture("")
    figure.zoom[0] = polygons.around(np.array(middle), polygons.sides(scene.window) / factor / 2)
    scene.backdrop(figure)
    scene.draw()
    return figure


@pytest.mark.parametrize(
    "qp, window", [(FACTORY, None), (FACTORY, (-100, 1600, -2, 30)), (TALL, None)]
)
def test_unlike_units_get_unequal_axes_and_say_so(qp, window):
    figure = qpedu.plot(qpedu.solve(qp), window=window)
    (ax,) = figure.axes
    ax.apply_aspect()
    assert ax.bbox.width / ax.bbox.height == pytest.approx(plot_limits.SHAPE)
    assert share(qp, window_of(figure)).min() > 0.4 and "unequal scales" in ax.get_xlabel()


def test_ordinary_problems_keep_equal_axes():
    (ax,) = qpedu.plot(pentagon).axes
    assert ax.get_aspect() == 1 and ax.get_xlabel() == "x"


def test_a_far_start_stays_outside_and_is_mentioned():
    figure = qpedu.plot(qpedu.solve(FAR))
    assert share(FAR, window_of(figure)).min() > 0.4
    assert "The path comes from (0, 0), outside the picture." in words(figure)
    near = qpedu.plot(qpedu.solve(FAR, x0=[997, 1997]))
    assert polygons.holds(window_of(near), [997, 1997]) and "outside" not in " ".join(words(near))


def test_the_window_holds_the_solution():
    qp = QP.minimize(2 * x + 3 * y + 4 * x**2 + 2 * x * y + y**2, [x >= y, x + y <= 4, x <= 3])
    assert polygons.holds(
        plot_limits.fit_window(qp), np.array([[1 / 6, -5 / 3], [2, 2], [3, 1]])
    ).all()


def test_a_long_box_is_shown_whole():
    qp = QP.minimize((x - 2) ** 2 + (y - 500) ** 2, [v >= 0, x <= 1, y <= 1000])
    window = plot_limits.fit_window(qp)
    assert np.ptp(plot_limits.region(qp, window), axis=0) == pytest.approx([1, 1000])
    assert share(qp, window).min() > 0.3


def test_a_rescaled_run_is_not_drawn_on_the_first_runs_barrier(monkeypatch):
    steps = list(qpedu.solve(pentagon, "barrier", x0=[1, 1]).steps[:3])
    steps.append(Step(problem=pentagon, x=steps[-1].x, move="rescale"))
    contours, drawn = BarrierContours(Plane(Picture(""), pentagon)), []
    monkeypatch.setattr(contours, "draw", lambda mu, kind: drawn.append(mu))
    monkeypatch.setattr(contours.plane, "contours", lambda: drawn.append("f"))
    for k in 2, 3:
        contours.draw_for(steps, k)
    assert drawn == [steps[2].mu, "f"]


def test_loose_bounds_do_not_hide_the_solution():
    window = plot_limits.fit_window(QP.minimize(BOWL, [x + y <= 2, v >= -1e4, v <= 1e4]))
    assert polygons.holds(window, [0.5, 1.5]) and polygons.sides(window).max() < 10


@pytest.mark.parametrize("seed", range(20))
def test_the_region_fills_the_picture_in_any_units(seed):
    case = restate(pentagon, np.random.default_rng(seed))
    window = plot_limits.fit_window(case.qp)
    corners = case.point(plot_limits.region(case.qp, window))
    assert np.ptp(corners, axis=0) == pytest.approx([4, 3], abs=1e-3)
    assert share(case.qp, window).min() > 0.09 and share(case.qp, window).max() > 0.4


@pytest.mark.parametrize("scale, origin", [(1e-6, 0), (1, 1e6), ((1e-3, 1e3), 5)])
def test_flat_and_empty_regions_stay_so(scale, origin):
    def shape(*constraints):
        qp = moved(QP.minimize(BOWL, constraints), scale, origin)
        plane = Plane(Picture(""), qp)
        inside = plot_limits.region(qp, plane.window)
        return "empty" if not len(inside) else "flat" if plane.is_flat(inside) else "solid"

    assert shape(x + y == 1, v >= 0) == shape(x + y <= 0, v >= 0) == "flat"
    assert shape(x + y <= -0.01, v >= 0) == "empty" and shape(x + y <= 1, v >= 0) == "solid"


def test_a_small_curved_region_is_found():
    qp = NLP(lambda p: p[0] + p[1], 2, [lambda p: 1e-4 - p @ p])
    assert 0.02 < polygons.sides(plot_limits.fit_window(qp)).min() < 0.1


@pytest.mark.parametrize("scale, origin", [(1e3, 0), (1e-6, 0), (1, 1e6), ((100, 0.01), 0)])
@pytest.mark.parametrize("weight", [1e-6, 1e6])
def test_mu_takes_the_minimizer_from_the_middle_to_the_solution(scale, origin, weight):
    qp = moved(pentagon.replace(H=weight * pentagon.H, c=weight * pentagon.c), scale, origin)
    scene = BarrierScene(qp)
    for kind in "log", "inverse":
        mus = scene.set(kind=kind).knobs["mu"].values
        low, high = ((scene.paths[kind](mu).x - origin) / scale for mu in (mus[0], mus[-1]))
        assert np.linalg.norm(low - [3.5, 2.5]) < 0.1 and np.linalg.norm(high - [3.5, 2.5]) > 1
        assert scene["mu"] in mus


def test_the_usual_range_of_mu_is_kept():
    slider = BarrierScene(pentagon).knobs["mu"]
    assert (slider.values[0], slider.value, slider.values[-1]) == (0.001, 1, 100)


@pytest.mark.parametrize("middle", [0, 3.5, -2003, 1e6 + 1 / 3, -4.7e9])
@pytest.mark.parametrize("half", [1e-3, 2, 4e5])
@pytest.mark.parametrize("room", [3, 7])
def test_ticks_are_short_and_true(middle, half, room):
    found = ticks(middle - half, middle + half, room)
    offset, *values = (float(w.replace("−", "-")) for w in [found.offset or "0", *found.labels])
    read = offset + np.array(values) * 10.0**found.power
    assert len(read) >= 2 and found.digits <= room
    assert np.abs(read - found.places).max() < 0.01 * half


def test_an_axis_says_what_was_taken_off_its_ticks():
    assert ticks(-2.500003, -2.499997, 3).title("y") == "y + 2.5, in units of 1e−6"


@pytest.mark.parametrize(
    "middle, half, title",
    [(1e6, 2, "y − 1000000"), (2e12, 2, "y − 2e12"), (3e-9, 2e-12, "y − 3e−9, in units of 1e−12")],
)
def test_an_offset_is_not_a_row_of_zeros(middle, half, title):
    assert ticks(middle - half, middle + half, 3).title("y") == title


@pytest.mark.parametrize("middle", [0, 3.5, -2003, 1e6 + 1 / 3, -4.7e9])
@pytest.mark.parametrize("half", [1e-3, 2, 4e5])
def test_ticks_in_three_variables_are_short_and_true(middle, half):
    box = Box(np.full(3, middle), np.full(3, half), True)
    axis = box_axes(box, "xyz")[0]
    title = axis.title.replace("−", "-").replace(" ", "")
    taken, _, unit = title.removeprefix("x").partition(",inunitsof")
    assert len(axis.ticks) >= 2
    for share, label in axis.ticks.items():
        read = float(label.replace("−", "-")) * float(unit or 1) - float(taken or 0)
        assert len(label) <= 5 and abs(read - middle - (2 * share - 1) * half) < 0.01 * half


def test_long_constraints_are_written_out():
    tables, chairs = qpedu.variables("tables chairs")
    qp = QP.maximize(tables + chairs, [12 * tables + 34 * chairs <= 400, tables >= 0, chairs >= 0])
    result, formula = qpedu.solve(qp), "(1) 12 tables + 34 chairs ≤ 400"
    assert constraint_table(result.steps[0]).rows[0][0] == formula
    assert formula in [each.replace("\n", " ") for each in words(qpedu.plot(qp))]
    assert (
        labels.wording(1, "12 dining_tables + 34 chairs ≤ 4").splitlines()[1] == "+ 34 chairs ≤ 4"
    )
    shortened = labels.wording(1, "a" * 80 + " ≤ 7")
    assert shortened.endswith("≤ 7") and "…" in shortened and len(shortened) < 70


def test_arrows_keep_their_shape_on_unequal_axes():
    plane = Plane(Picture(""), FACTORY)
    plane.ax.apply_aspect()
    for p in (600, 0), (0, 10):
        plane.arrow([100, 5], p)
    flat, upright = (plane.ax.transData.transform(a.get_xy()) for a in plane.ax.patches)
    assert np.ptp(flat[:, 1]) == pytest.approx(np.ptp(upright[:, 0]))
    assert plane.ax.patches[0].get_xy()[0] == pytest.approx([700, 5])


@pytest.mark.parametrize("method", ["active-set", "barrier"])
def test_a_deep_zoom_is_drawn_properly(method):
    result = qpedu.solve(pentagon, method, x0=[1, 1])
    figure = zoomed(RunScene(result).set(step=result.iterations), [3.5, 2.5], 1e7)
    (ax,), (width, _) = figure.axes, polygons.sides(window_of(figure))
    assert width < 1e-6 and words(figure) == ["(2) x + y ≤ 6"]
    drawn = np.vstack([line.get_xydata() for line in ax.lines])
    assert np.nanmax(np.abs(drawn - [3.5, 2.5])) < 2 * width
    (curves,) = (c.get_paths()[0] for c in ax.collections if c.zorder == 0.6)
    assert (curves.codes == curves.MOVETO).sum() >= 5


def test_contours_far_from_the_origin_are_round():
    plane = Plane(Picture(""), moved(QP.minimize(BOWL), 1, 1e8))
    plane.contours()
    ring = plane.ax.collections[1].get_paths()[0].to_polygons(closed_only=False)[0]
    radii = np.linalg.norm(ring - 1e8 - [1, 2], axis=1)
    assert np.ptp(radii) < 0.03 * radii.mean()


def test_a_curved_barrier_can_be_zoomed():
    figure = zoomed(BarrierScene(disc, x0=[-0.8, 1]), [-1, 1], 1e3)
    assert any(c.zorder == 0.6 and len(c.get_paths()[0]) > 10 for c in figure.axes[0].collections)


def test_a_path_is_cut_without_being_bent():
    path = np.array([[-1e12, -2e12], [0.25, 0.5], [5, 0.5], [5, 9], [0.5, 0.5]])
    cut = polygons.path_within((0, 1, 0, 1), path)
    assert cut[1:4] == pytest.approx(np.array([[0, 0], [0.25, 0.5], [1, 0.5]]), abs=1e-9)
    assert np.isnan(cut[4]).all() and cut[5] == pytest.approx([0.5 + 4.5 / 17, 1])


def test_constraints_and_the_point_are_named_for_the_widget():
    scene = RunScene(qpedu.solve(pentagon, x0=[0, 0])).set(step=2)
    (ax,) = scene.picture().axes
    names = [artist.get_gid() for artist in ax.get_children()]
    assert names.count("point") == 1
    assert all(names.count(f"constraint-{n}") >= 3 for n in range(1, 6))  # line, edge and label
    assert list(scene.panel(2)[-1].constraints) == [1, 2, 3, 4, 5]


def test_barrier_contours_have_few_points():
    figure = BarrierScene(pentagon, mu=0.1).picture()
    assert sum(len(path) for c in figure.axes[0].collections for path in c.get_paths()) < 2500
