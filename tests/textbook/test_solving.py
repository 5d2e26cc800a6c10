"""What the textbook functions solve, what they refuse, and where they fail as their papers do."""

import numpy as np
import pytest

import qpedu
from qpedu import textbook
from qpedu.problems import beale, oh, pentagon
from qpedu.textbook.potential_reduction import potential
from tests.support.oracles import outside_optimum
from tests.textbook.cases import arrays, inside, standard

NEGATED = pentagon.replace(H=-pentagon.H, c=-pentagon.c, constant=-pentagon.constant)
FEASIBLE = ["active_set", "concave", "dantzig_wolfe", "hashim", "reduced_gradient"]
INTERIOR = ["barqp", "barrier", "mehrotra", "path_following", "potential_reduction"]
STANDARD = ["barqp", "mehrotra", "path_following", "reduced_gradient"]
GENERAL = sorted(set(textbook.__all__) - {"projected_gradient"})  # which takes only bounds


def solve(qp, name, x0=None, **options):
    return qpedu.solve(qp, getattr(textbook, name), x0, **options)


def steps_of(name, qp, x0, **options):
    """What the function itself yields, for one that takes Ax ≥ b."""
    given = qp.H, qp.c, qp.constraints.A, qp.constraints.b, np.array(x0, dtype=float)
    return list(getattr(textbook, name)(*given, **options))


def assert_solves_the_pentagon(name, x0):
    if name == "concave":
        assert solve(NEGATED, name, x0).status == "local_minimum"
    else:
        result = solve(pentagon, name, x0)
        assert result.status == "optimal"
        assert result.x == pytest.approx([3.5, 2.5], abs=1e-5)


@pytest.mark.parametrize("x0", [None, [1, 1], [0.01, 1.99], [3.9, 2]], ids=str)
@pytest.mark.parametrize("name", GENERAL)
def test_the_pentagon_from_inside(name, x0):
    assert_solves_the_pentagon(name, x0)


@pytest.mark.parametrize("name", FEASIBLE)
def test_the_pentagon_from_its_boundary(name):
    for x0 in [0, 0], [2, 0], [4, 2], [3, 3], [0, 2], [1, 0], [3.5, 2.5]:
        assert_solves_the_pentagon(name, x0)


@pytest.mark.parametrize("name", sorted(set(GENERAL) - {"concave", "add_drop"}))
def test_random_convex_problems(name):
    problems = [inside(seed) for seed in range(5)]
    if name in STANDARD:
        problems += [standard(seed, feasible=name in FEASIBLE) for seed in range(5)]
    for qp, x0 in problems:
        result = solve(qp, name, x0)
        assert result.objective == pytest.approx(outside_optimum(qp), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("name", FEASIBLE + INTERIOR)
def test_a_start_outside_is_refused(name):
    with pytest.raises(ValueError, match="needs a start"):
        solve(pentagon, name, [9, 9])


@pytest.mark.parametrize("name", INTERIOR)
def test_a_start_on_the_boundary_is_refused(name):
    with pytest.raises(ValueError, match="strictly inside"):
        solve(pentagon, name, [0, 1])


def test_active_set_refuses_a_degenerate_start():
    with pytest.raises(ValueError, match="independent normals"):
        steps_of("active_set", beale, [0, 0, 0, 0])


def test_add_drop_copes_by_a_slack_variable():
    result = solve(oh.needs_the_slack, "add_drop")
    assert max(len(step.working) for step in result.steps) == 3
    assert result.status == "optimal" and result.x == pytest.approx([-1, -1.5])


def test_add_drop_cycles_through_eight_working_sets():
    result = solve(oh.cycles, "add_drop", max_iter=40)
    working_sets = [step.working_set for step in result.steps]
    assert result.status == "iteration_limit"
    assert len(set(working_sets[-8:])) == 8 and working_sets[-8:] == working_sets[-16:-8]


def test_add_drop_stops_outside_unless_the_penalty_is_larger():
    result = solve(oh.stops_outside, "add_drop")
    assert result.status == "stalled" and result.x == pytest.approx([0, 0], abs=1e-9)
    assert solve(oh.stops_outside, "add_drop", penalty=1e4).x == pytest.approx([0.5, 0.5])


def test_add_drop_meets_a_singular_matrix():
    with pytest.raises(ValueError, match="singular"):
        steps_of("add_drop", oh.parallel_normals, [0, 0])


@pytest.mark.parametrize("x0", [[0.5, 0], [0, 0]], ids=str)
def test_concave_moves_on_from_a_zero_projected_gradient(x0):
    result = solve(qpedu.QP(-np.eye(2), [0, 0], lb=-1, ub=1), "concave", x0)
    assert np.abs(result.x) == pytest.approx([1, 1])


def test_concave_adds_nothing_at_a_feasible_trial_point():
    steps = steps_of("concave", qpedu.QP([[-1]], [0], lb=0, ub=1000), [1])
    assert [step["x"][0] for step in steps] == pytest.approx([1, 101, 1000])
    assert [step["working"] for step in steps] == [[], [], [1]]


def test_hashim_goes_down_where_dantzig_wolfe_goes_up():
    down, up = (solve(oh.triangle, name, [0, 0]).steps[:3] for name in ("hashim", "dantzig_wolfe"))
    assert [step.objective for step in down] == pytest.approx([0, -1.5, -4.5])
    assert [step.objective for step in up] == pytest.approx([0, -1.5, -0.5])


@pytest.mark.parametrize("name", ["dantzig_wolfe", "hashim"])
def test_pivoting_finds_a_ray(name):
    qp = qpedu.QP(np.diag([1, 0]), [0, -1], lb=0)
    assert steps_of(name, qp, [1, 1])[-1]["ray"] == pytest.approx([0, 1])


@pytest.mark.parametrize("name", ["dantzig_wolfe", "hashim"])
def test_pivoting_with_no_vertex_needs_a_stationary_start(name):
    qp = qpedu.QP(np.eye(2), [-1, 0], lb=[0, None])
    assert steps_of(name, qp, [0, 0])[-1]["x"] == pytest.approx([1, 0])
    with pytest.raises(ValueError, match="no vertex"):
        steps_of(name, qp, [2, 2])


@pytest.mark.parametrize("phi", [0, 4])
def test_reduced_gradient_leaves_beales_degenerate_vertex(phi):
    result = solve(beale, "reduced_gradient", [0, 0, 0, 0], phi=phi)
    assert result.status == "optimal" and result.objective == pytest.approx(-1.25)


def test_reduced_gradient_on_indefinite_problems():
    for seed in range(5):
        qp, x0 = inside(seed, "indefinite")
        assert solve(qp, "reduced_gradient", x0).status == "local_minimum"


def test_reduced_gradient_refuses_dependent_rows():
    qp = qpedu.QP(np.eye(2), [0, 0], A_eq=[[1, 1], [2, 2]], b_eq=[1, 2])
    with pytest.raises(ValueError, match="independent"):
        solve(qp, "reduced_gradient", [1, 0])


def test_the_potential_falls_at_every_step_and_the_gradient_stays_balanced():
    steps = steps_of("potential_reduction", pentagon, [1, 1], epsilon=1e-5)[1:]
    levels = [potential(pentagon.slack(step["x"]), step["multipliers"], 15) for step in steps]
    assert len(levels) > 3 and (np.diff(levels) < 0).all()
    for step in steps:
        pull = pentagon.constraints.A.T @ step["multipliers"]
        assert pull == pytest.approx(pentagon.gradient(step["x"]), abs=1e-9)


def test_potential_reduction_refuses_unbalanced_multipliers():
    with pytest.raises(ValueError, match="first multipliers"):
        steps_of("potential_reduction", pentagon, [1, 1], lam=np.ones(5))


def test_barqps_cold_start():
    qp = qpedu.QP(np.eye(4), np.ones(4), lb=[None, None, 2, 1], ub=[None, -3, None, 5])
    result = solve(qp, "barqp", cold_start=True, mu0=7)
    start = result.steps[0]
    assert start.x == pytest.approx([0, -10003, 10002, 3])
    assert start.mu == pytest.approx(7 * (1 + qp.f(start.x)) / 4)
    assert result.x == pytest.approx([-1, -3, 2, 1], abs=1e-5)


def test_barqp_lowers_mu_once_the_residuals_have_fallen_by_gamma():
    qp, x0 = standard(3, feasible=False)
    H, c, A, b = arrays(qp)
    errors = {}
    for step in list(textbook.barqp(H, c, A, b, x0, qp.lb, qp.ub))[:-1]:
        x, y, mu = step["x"], step["y"], step["mu"]
        g_L = c + H @ x - mu * (1 / x - 1e-4) - A.T @ y
        errors.setdefault(mu, []).append(np.linalg.norm(np.append(g_L, A @ x - b)))
    mus = np.array(list(errors))
    assert mus[1:] / mus[:-1] == pytest.approx(0.3)
    assert mus[-1] <= 1e-6 * (1 + abs(qp.f(x))) / qp.n < mus[-2]
    for first, *between, last in errors.values():
        assert last <= 0.3 * first < min(between, default=np.inf)


def test_barqp_extrapolates_from_the_ends_of_its_last_two_subproblems():
    steps = solve(qpedu.QP(None, [2.0], lb=0), "barqp", [1.5], nu=0.0).steps
    paths = {}
    for step in steps[:-1]:
        paths.setdefault(step.mu, []).append(step.x[0])
    first, second, third = list(paths.values())[-3:]
    assert third[0] == pytest.approx(second[-1] + 0.3 * (second[-1] - first[-1]), rel=1e-9, abs=0)
    assert abs(steps[-1].x[0]) < third[-1] / 100
