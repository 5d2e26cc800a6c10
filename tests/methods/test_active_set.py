from functools import partial

import numpy as np
import pytest

import qpedu
from qpedu import QP
from qpedu.linalg.curvature import null_space
from qpedu.methods.active_set import method as active_set
from qpedu.methods.user.replay import Replay
from qpedu.problems.examples import beale, pentagon, saddle


def test_the_thesis_example():
    result = qpedu.solve(saddle, "active-set", x0=[0.5, 1])
    assert result.status == "local_minimum"
    assert (*result.x, result.objective) == pytest.approx((1, 2, -9))


def test_each_step_says_what_happened():
    steps = qpedu.solve(pentagon, "active-set", x0=[0, 0]).steps
    assert [s.working_set for s in steps] == [(4, 5), (5,), (3, 5), (3,), (2, 3), (2,), (2,)]
    assert "Constraint 3 blocks at α = 2/5 and joins the working set" in steps[2].explanation
    assert "Constraint 5 has multiplier −14" in steps[3].explanation


def test_it_leaves_a_saddle_and_a_hidden_one():
    assert qpedu.solve(saddle, "active-set", x0=[2.5, 0.5]).status == "local_minimum"
    hidden = QP([[0, -1], [-1, 0]], [0, 0], lb=0, ub=1)  # neither bound alone is worth dropping
    assert qpedu.solve(hidden, "active-set", x0=[0, 0]).x == pytest.approx([1, 1])


def test_the_reduced_hessian_never_has_two_bad_eigenvalues(monkeypatch):
    counts, direction = [], active_set.ActiveSetState.direction

    def watched(face, x):
        Z = null_space(face.Q[:, : len(face.members)].T)
        counts.append(int((np.linalg.eigvalsh(Z.T @ face.H @ Z) <= 1e-9).sum()))
        return direction(face, x)

    monkeypatch.setattr(active_set.ActiveSetState, "direction", watched)
    rng = np.random.default_rng(0)
    for _ in range(10):
        S, A = rng.normal(size=(8, 8)), rng.normal(size=(6, 8))
        qp = QP(S + S.T, rng.normal(size=8), A_ge=A, b_ge=-1, lb=-2, ub=2)
        result = qpedu.solve(qp, "active-set")
        assert result.status == "local_minimum"
        assert (np.diff([step.objective for step in result.steps]) <= 1e-12).all()
    assert max(counts) == 1


def test_only_the_safeguard_stops_the_cycle():
    run = partial(qpedu.solve, beale, "active-set", np.zeros(4))
    stuck = run(safeguards=False, max_iter=100)
    assert stuck.status == "iteration_limit" and not stuck.path.any()
    assert run().objective == pytest.approx(-1.25)


def test_the_feasibility_phase_is_its_own():
    for qp, status in (pentagon, "optimal"), (pentagon.replace(A_ge=[1, 1], b_ge=7), "infeasible"):
        result = qpedu.solve(qp, "active-set", x0=[9, -5])
        assert result.status == status and "phase 1" in [step.move for step in result.steps]
        assert not any("linprog" in step.explanation for step in result.steps)


def test_a_student_steers_the_real_method():
    game = Replay(partial(qpedu.solve, pentagon, "active-set", [0, 2]))
    assert not game.answer(0) and "multiplier is 4/3" in game.feedback
    assert game.answer(3) and "own rule" in game.feedback
    assert not game.answer(None) and "leaves the region" in game.feedback
    assert not game.answer(4) and "does not move toward" in game.feedback
    while game.pending:
        assert game.answer(game.pending.default)
    assert game.result.status == "optimal" and game.known == len(game.result.steps)

    game = Replay(partial(qpedu.solve, pentagon, "active-set", [0, 0]))
    assert game.answer(4) and game.result.steps[2].x == pytest.approx([0, 2])
