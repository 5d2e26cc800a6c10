"""What is particular to BARQP and its subproblem."""

import numpy as np
import pytest
import scipy.linalg as la
import scipy.sparse as sp

import qpedu
from benchmarks.ponceleon import PRINTED, minimum_length
from qpedu.linalg.arrays import dense
from qpedu.methods.barqp.method import EXTRAPOLATIONS, extrapolation
from qpedu.methods.barqp.subproblem import Subproblem
from qpedu.methods.common.choices import NextMu
from qpedu.model.standard_form import StandardForm
from qpedu.problems.examples import pentagon, saddle
from qpedu.problems.shipping import phase_one, shipping
from tests.support.oracles import assert_kkt, assert_true, inequalities, outside_optimum
from tests.support.public_data import load_json, references

SHIPPING = shipping()


def subproblem(qp):
    return Subproblem(StandardForm(qp), nu=0.0, omega=1e-10, delta=0.0, safeguards=True)


def assert_second_order(qp, result):
    assert result.solved
    assert_kkt(qp, result)
    G, h = inequalities(qp)
    Z = la.null_space(np.vstack([np.zeros(qp.n), G[G @ result.x - h < 1e-4]]))
    assert (np.linalg.eigvalsh(Z.T @ dense(qp.H) @ Z) >= -1e-8).all()


def test_table_8_2(data):
    counts, known = [], references(data / "netlib")
    for name in PRINTED:
        result = qpedu.solve(minimum_length(data / "netlib" / f"{name}.mps"), "barqp")
        best = float(known[name]["min_length_objective"])
        assert result.status == "optimal" and result.objective == pytest.approx(best, rel=1e-6)
        counts.append(result.iterations)
    assert max(counts) <= 70 and sum(counts) <= 310


def test_second_order_conditions_on_the_public_problems(data):
    paths = sorted((data / "nonconvex").glob("*.json"))
    assert len(paths) == 10
    for path in paths:
        qp = load_json(path)[0]
        assert_second_order(qp, qpedu.solve(qp, "barqp"))


@pytest.mark.parametrize("seed", range(3))
def test_second_order_conditions_with_sparse_factors(seed):
    rng = np.random.default_rng(seed)
    S, A = (sp.random_array((m, 150), density=0.03, rng=rng) for m in (150, 40))
    qp = qpedu.QP(S + S.T, -rng.random(150), A_eq=A, b_eq=A @ rng.random(150), lb=0, ub=1)
    assert_second_order(qp, qpedu.solve(qp, "barqp"))


@pytest.mark.parametrize("mu0", [1, 1e-2, 1e-8])
def test_it_leaves_the_saddle(mu0):
    result = qpedu.solve(saddle, "barqp", [2.5, 0.5], mu0=mu0)
    assert result.status == "local_minimum" and result.objective < -2.99


def test_without_safeguards_it_stays_on_the_saddle():
    result = qpedu.solve(saddle, "barqp", [2.5, 0.5], mu0=1e-2, safeguards=False)
    assert result.status == "kkt_point" and result.x == pytest.approx([2.5, 0.5], abs=1e-5)


@pytest.mark.parametrize("n", [1, 200])
def test_negative_curvature_leaves_a_point_of_symmetry(n):
    result = qpedu.solve(qpedu.QP(-sp.eye_array(n), np.zeros(n), lb=-1, ub=1), "barqp")
    assert np.abs(result.x) == pytest.approx(1, abs=1e-6)
    assert "curvature" in {step.move for step in result.steps}


def test_a_raised_k_gives_descent_and_negative_curvature():
    B, mu = subproblem(saddle), 0.1
    w = B.first_point(np.array([2.5, 1.0]), 1.0)[0]
    assert not B.sound(w, mu) and B.factor_at(w, mu) > 1
    A, s = saddle.constraints.A, saddle.slack([2.5, 1])
    assert B.toward(w, mu).x[:2] @ (saddle.gradient([2.5, 1]) - (mu / s) @ A) < 0
    p = B.negative_curvature(w, mu).x[:2]
    assert p @ (saddle.H + (A.T * mu / s**2) @ A) @ p < 0


def test_the_start_of_section_8_8():
    qp = qpedu.QP(np.eye(4), np.ones(4), lb=[None, None, 2, 1], ub=[None, -3, None, 5])
    start = qpedu.solve(qp, "barqp", nu=0.01, mu0=7, scale=False).steps[0]
    assert start.x == pytest.approx([0, -103, 102, 3])
    assert start.mu == pytest.approx(7 * (1 + qp.f(start.x)) / 4)


def test_a_start_outside_is_moved_and_says_so():
    inside, outside = (qpedu.solve(SHIPPING, "barqp", np.full(48, v)).steps[0] for v in (3, -3))
    assert inside.x == pytest.approx(3) and "moved" not in inside.explanation
    assert (outside.x > 0).all() and "moved" in outside.explanation


def test_each_step_cuts_the_residual_by_one_minus_alpha():
    steps = qpedu.solve(SHIPPING, "barqp").steps
    for before, step in zip(steps, steps[1:], strict=False):
        assert step.x == pytest.approx(before.x + step.alpha * step.direction, abs=1e-9)
        assert step.residual == pytest.approx((1 - step.alpha) * before.residual, abs=1e-6)


def test_mu_is_in_the_users_units():
    qp = pentagon.replace(H=1e4 * pentagon.H, c=1e4 * pentagon.c)
    last = qpedu.solve(qp, "barqp", nu=0, beta=0.7).steps[-1]
    assert last.multipliers * qp.slack(last.x) == pytest.approx(last.mu, rel=0.3)
    assert last.barrier == "log" and qpedu.solve(qp, "barqp").steps[-1].barrier is None


@pytest.mark.parametrize(
    "options",
    [{"extrapolate": kind} for kind in EXTRAPOLATIONS]
    + [{"delta": 1e-4}, {"omega": 1.0}, {"nu": 0}, {"scale": False}, {"beta": 0.3, "gamma": 0.3}],
)
def test_every_option_reaches_the_solution(options):
    for qp in SHIPPING, saddle:
        result = qpedu.solve(qp, "barqp", **options)
        assert result.solved and assert_true(qp, result)


@pytest.mark.parametrize("kind", ["simple", "conventional"])
def test_extrapolation_is_exact_on_a_straight_path(kind):
    B = subproblem(qpedu.QP(None, [2.0], lb=0))  # x(μ) = μ/2
    then, now = (B.first_point(np.array([mu / 2]), 1.0)[0] for mu in (1e-2, 1e-3))
    assert now.x + extrapolation(kind, B, now, 1e-3, 3e-4, (then, 1e-2)).x == pytest.approx(1.5e-4)


def test_extrapolation_saves_factorizations():
    work = {k: qpedu.solve(SHIPPING, "barqp", extrapolate=k).factorizations for k in EXTRAPOLATIONS}
    assert work["tangent"] < work["conventional"] <= work["none"]


def test_backing_off_repairs_a_tiny_first_mu():
    safe, bare = (qpedu.solve(SHIPPING, "barqp", mu0=1e-7, safeguards=on) for on in (True, False))
    assert safe.solved and 2 * safe.iterations < bare.iterations
    assert "back off" in {step.move for step in safe.steps}


def test_a_student_may_choose_mu():
    asked = []

    def halve(choice):
        asked.append(choice)
        return choice.mu / 2

    result = qpedu.solve(pentagon, "barqp", [1, 1], choose=halve)
    assert result.solved and result.iterations > qpedu.solve(pentagon, "barqp", [1, 1]).iterations
    assert all(isinstance(c, NextMu) and c.mu in {s.mu for s in result.steps} for c in asked)


@pytest.mark.parametrize(
    "name, value",
    [("beta", 1), ("gamma", 0), ("mu0", -1), ("nu", -1), ("nu", "x"), ("delta", -1), ("omega", 0)],
)
def test_bad_options(name, value):
    with pytest.raises(qpedu.QPError, match=name):
        qpedu.solve(pentagon, "barqp", **{name: value})


def test_a_misspelt_extrapolation():
    with pytest.raises(qpedu.QPError, match="Did you mean 'simple'"):
        qpedu.solve(pentagon, "barqp", extrapolate="simpel")


def test_phase_one_starts_feasible_and_holds_the_problem_at_zero():
    relaxed, best = phase_one(SHIPPING, np.ones(48), 0.5), qpedu.solve(SHIPPING, "barqp")
    assert relaxed.constraints.feasible(np.ones(49))
    assert relaxed.constraints.feasible(np.append(best.x, 0))
    assert relaxed.f([*best.x, 0]) == pytest.approx(outside_optimum(SHIPPING) / 2)
    with pytest.raises(qpedu.QPError, match="equality rows"):
        phase_one(pentagon, [1, 1], 1)
