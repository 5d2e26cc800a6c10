import math
from functools import partial

import numpy as np
import pytest

import qpedu
from qpedu import NLP, QP, CentralPath
from qpedu.methods.user.replay import Replay
from qpedu.problems.examples import disc, pentagon, saddle

KINDS = pytest.mark.parametrize("kind", ["log", "inverse"])


@KINDS
def test_iterates_stay_inside_and_keep_the_equalities(kind):
    qp = QP(np.eye(3), [-3, 1, 0], A_eq=[1, 1, 1], b_eq=1, lb=0)
    result = qpedu.solve(qp, "barrier", [0.2, 0.3, 0.5], kind=kind)
    assert result.status == "optimal" and result.x == pytest.approx([1, 0, 0], abs=1e-6)
    assert (result.path > 0).all() and result.path.sum(axis=1) == pytest.approx(1)


@KINDS
@pytest.mark.parametrize("x0", [[-0.8, 1], [-3, 4]])
def test_the_thesis_nonlinear_example(kind, x0):
    result = qpedu.solve(disc, "barrier", x0, kind=kind, mu0=0.01)
    assert result.status == "local_minimum"
    assert np.abs(result.x) == pytest.approx(np.sqrt([2 / 3, 4 / 3]), abs=1e-6)


def test_plain_callables_are_never_evaluated_outside_by_the_line_search():
    entropy = NLP(lambda v: sum(t * math.log(t) for t in v), 3, A_eq=[1, 1, 1], b_eq=1, lb=0)
    result = qpedu.solve(entropy, "barrier", [0.7, 0.2, 0.1])
    assert result.status == "local_minimum" and result.x == pytest.approx([1 / 3] * 3, abs=1e-6)


def test_an_inflection_is_not_called_a_minimum():
    assert qpedu.solve(disc, "barrier", [0, 0]).status == "kkt_point"
    assert qpedu.solve(NLP(lambda v: v[0] ** 3, 1), "barrier", [1]).status == "kkt_point"


def test_an_empty_curved_region_gets_no_claim():
    result = qpedu.solve(NLP(lambda v: v[0], 2, [lambda v: 1 - v @ v], lb=2))
    assert result.status == "stalled" and "ended outside the region" in result.message


def test_it_leaves_a_saddle_of_the_barrier_function():
    result = qpedu.solve(QP(-2, 0, lb=-1, ub=1), "barrier", [0], mu0=0.1)
    assert result.steps[1].move == "curvature" and abs(result.x[0]) == pytest.approx(1)


def test_central_path_against_its_formula():
    path = CentralPath(QP(1, 1, lb=0))
    for mu in 1e-6, 100, 0.3:
        centre = path(mu)
        assert centre.x[0] == pytest.approx((math.sqrt(1 + 4 * mu) - 1) / 2, rel=1e-6)
        assert centre.multipliers[0] == pytest.approx(
            centre.x[0] + 1
        ) and centre.gap == pytest.approx(mu)


def test_central_path_of_the_thesis_example():
    found = [CentralPath(saddle)(mu).x for mu in (10, 1, 0.1)]
    assert np.allclose(found, [[2.3112, 1.4813], [1.2388, 2.0567], [1.0290, 2.0122]], atol=1e-4)


def test_problems_without_a_central_path():
    with pytest.raises(qpedu.NotApplicable, match="no central path"):
        CentralPath(pentagon.replace(A_ge=[1, 1], b_ge=7))
    with pytest.raises(qpedu.NotApplicable, match="no minimizer"):
        CentralPath(QP(None, [1, 0], lb=0))(1)


def test_a_student_chooses_mu():
    game = Replay(partial(qpedu.solve, pentagon, "barrier", [1, 1], mu0=1))
    assert not game.answer(2) and not game.answer(0)
    assert game.answer(0.5) and "costs" in game.feedback
    assert 0.5 in [step.mu for step in game.result.steps]


@pytest.mark.parametrize("mu", [1e4, 1e3, 1.0, 1e-3])
def test_the_central_path_needs_no_derivatives(mu):
    problem = NLP(lambda v: v[0] + v[1], 2, [lambda v: 2 - v @ v])
    t = mu / 2 - math.sqrt(mu**2 / 4 + 1)  # the root of 1 + μt/(1 − t²) inside the disc
    assert CentralPath(problem)(mu).x == pytest.approx([t, t], abs=1e-7)


@pytest.mark.parametrize(
    "c, centre", [([0, 0], [2, 4]), ([-1, 1], [0, 2]), ([0, 2], [2, 3]), ([-2, -3], [0, -4])]
)
def test_the_error_of_differences_does_not_keep_newton_going(c, centre):
    def f(v):
        return np.exp(v / 3).sum() + v @ c + 1000  # the constant makes the differences noisy

    problem = NLP(f, 2, [lambda v: 4 - (v - centre) @ (v - centre)])
    result = qpedu.solve(problem, "barrier", centre, max_iter=150)
    assert result.status == "local_minimum" and result.steps[-1].move == "stop"
