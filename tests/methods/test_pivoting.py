import numpy as np
import pytest

import qpedu
from qpedu.methods.pivoting.method import PivotColumn
from qpedu.model.text import SUBSCRIPTS
from qpedu.problems.examples import beale, pentagon
from qpedu.problems.oh import triangle
from tests.support.oracles import assert_true


def points(result):
    moved = np.abs(np.diff(result.path, axis=0)).max(axis=1) > 1e-9
    return result.path[np.append(True, moved)]


def from_a_vertex(seed, convex):
    """A problem with generic data, on which the origin is a vertex."""
    rng = np.random.default_rng(seed)
    F, A = rng.normal(size=(4, 4)), rng.normal(size=(5, 4))
    H = F @ F.T if convex else F + F.T
    return qpedu.QP(H, 3 * rng.normal(size=4), A_le=A, b_le=rng.uniform(1, 2, 5), lb=0, ub=3)


def test_a_multiplier_that_falls():
    result = qpedu.solve(triangle, "hashim", [0, 0])
    assert np.allclose(points(result), [[0, 0], [0, 1], [-1, 2]])
    assert list(result.steps[2].details.values()) == pytest.approx([-1, 2, -1])
    said = "With Δs₁ = −1 and Δλ₁ = 2, σ = −1: decrease λ₂. At α = 1, s₃ reaches zero"
    assert result.steps[2].explanation.startswith(said)
    assert result.status == "local_minimum" and result.objective == pytest.approx(-4.5)


def test_the_classical_rule_goes_uphill():
    result = qpedu.solve(triangle, "dantzig-wolfe", [0, 0], force=True)
    assert [step.objective for step in result.steps] == pytest.approx([0, -1.5, -0.5])
    assert "f goes up" in result.steps[2].explanation


@pytest.mark.parametrize("seed", range(20))
def test_dantzig_wolfe_visits_the_points_of_the_active_set_method(seed):
    qp = from_a_vertex(seed, convex=True)
    ours, theirs = (
        points(qpedu.solve(qp, m, np.zeros(4))) for m in ("dantzig-wolfe", "active-set")
    )
    assert ours.shape == theirs.shape and np.allclose(ours, theirs)


@pytest.mark.parametrize("seed", range(20))
def test_theorem_3_1_and_the_marked_pivot(seed):
    qp = from_a_vertex(seed, convex=False)
    result = qpedu.solve(qp, "hashim", np.zeros(4))
    assert assert_true(qp, result) and not result.steps[-1].tableau.marked
    for before, step in zip(result.steps, result.steps[1:], strict=False):
        (_, ds_q, dlam_q), t = step.column, step.sigma * step.alpha
        change = ds_q * (before.multipliers[step.q] * t + dlam_q * t**2 / 2)
        assert step.objective - before.objective == pytest.approx(change, abs=1e-9)
        assert change <= 1e-12
        old, new = before.tableau, step.tableau
        [(i, j)] = old.marked
        swapped = {row[0] for row in old.rows} ^ {row[0] for row in new.rows}
        assert swapped == {old.rows[i][0], old.columns[j]}


def test_every_tableau_solves_the_kkt_equations():
    qp, rng = pentagon, np.random.default_rng(0)
    for step in qpedu.solve(qp, "dantzig-wolfe", [0, 0]).steps:
        table, free = step.tableau, rng.normal(size=5)
        values = dict(zip(table.columns[2:], free, strict=True))
        values |= {name: value + free @ rates for name, value, *rates in table.rows}
        x = np.array([values["x"], values["y"]])
        s, lam = ([values[f"{v}{i}".translate(SUBSCRIPTS)] for i in range(1, 6)] for v in "sλ")
        assert np.allclose(qp.slack(x), s) and np.allclose(qp.gradient(x), lam @ qp.constraints.A)


def test_the_rule_against_cycling():
    stuck = qpedu.solve(beale, "hashim", np.zeros(4), safeguards=False, max_iter=60)
    assert stuck.status == "iteration_limit" and np.allclose(stuck.path, 0)
    assert qpedu.solve(beale, "hashim", np.zeros(4)).x == pytest.approx([1, 0, 1, 0])


def test_any_start_will_do():
    inside, outside = (qpedu.solve(pentagon, "hashim", x0) for x0 in ([1, 1], [9, 9]))
    assert inside.steps[0].x == pytest.approx([1, 1]) and "holding" in inside.steps[0].explanation
    assert "linprog" in outside.steps[0].explanation
    assert inside.x == pytest.approx([3.5, 2.5]) and outside.x == pytest.approx([3.5, 2.5])


def test_the_student_chooses_the_pivot():
    def last_legal(choice):
        legal = [v for v in choice.options().values() if choice.objection(v) is None]
        assert isinstance(choice, PivotColumn) or legal == [choice.default]
        return legal[-1]

    result = qpedu.solve(pentagon, "dantzig-wolfe", [0, 0], choose=last_legal)
    assert np.allclose(points(result), [[0, 0], [0, 2], [3, 3], [3.5, 2.5]])
