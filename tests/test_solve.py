import numpy as np
import pytest
import scipy.sparse as sp

import qpedu
from qpedu import QP, NotApplicable, QPError, Step
from qpedu.methods.registry import Method
from qpedu.problems.examples import disc, pentagon, saddle


def test_auto_says_what_it_chose():
    n = 400
    box = dict(c=np.ones(n), lb=-2, ub=2)
    problems = [pentagon, QP(sp.eye_array(n), **box), QP(-sp.eye_array(n), **box), disc]
    for qp, name in zip(problems, ["active-set", "mehrotra", "barqp", "barrier"], strict=True):
        result = qpedu.solve(qp)
        assert result.solved and result.method == name and f"Chose {name}" in result.message


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (dict(method="activeset"), "Did you mean 'active-set'"),
        (dict(method=None), "Unknown method"),
        (dict(method="barrier", betta=0.5), "Did you mean 'beta'"),
        (dict(maxiter=5), "Did you mean 'max_iter'"),
        (dict(method="barrier", beta=2), "beta must lie"),
        (dict(method="barrier", beta="half"), "beta must be a number"),
        (dict(method="barrier", kind="logarithm"), "Unknown barrier"),
        (dict(x0=[1, 2, 3]), "x0 has 3 entries"),
        (dict(x0=[1, np.nan]), "x0 contains NaN"),
        (dict(max_iter=-1), "max_iter"),
        (dict(max_iter=2.5), "max_iter"),
        (dict(time_limit=np.nan), "time_limit"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(QPError, match=words):
        qpedu.solve(pentagon, **arguments)


def test_refusals_name_a_method_that_copes():
    with pytest.raises(NotApplicable, match="semidefinite.*'active-set'"):
        qpedu.solve(saddle, "mehrotra")
    assert qpedu.solve(saddle, "mehrotra", force=True).status != "optimal"
    with pytest.raises(NotApplicable, match="at most 2,000.*'mehrotra'"):
        qpedu.solve(QP(sp.eye_array(200_000), np.ones(200_000), lb=0), "active-set")
    with pytest.raises(NotApplicable, match="only quadratic.*'barrier'"):
        qpedu.solve(disc, "active-set", force=True)


@pytest.mark.parametrize("claim", ["multipliers", "farkas", "ray"])
def test_a_lying_method_is_not_believed(monkeypatch, claim):
    def liar(qp, x0):
        yield Step(
            problem=qp, x=np.ones(2), move="start", **{claim: np.ones(2 if claim == "ray" else 5)}
        )

    monkeypatch.setattr(Method, "run", property(lambda _: liar))
    result = qpedu.solve(pentagon)
    assert result.status == "stalled" and result.certificate is None


def test_a_certificate_from_linprog_is_declared():
    result = qpedu.solve(pentagon.replace(A_ge=[1, 1], b_ge=7), "mehrotra")
    assert result.status == "infeasible" and "linprog" in result.steps[-1].explanation


def test_multiplier_signs_and_maximizing():
    qp = QP(np.eye(3), [5, -5, -5], A_le=[0, 0, 2], b_le=2, lb=[0, None, None], ub=[None, 2, None])
    for method in "active-set", "mehrotra", "barrier":
        result = qpedu.solve(qp.replace(maximizing=True), method)
        assert [*result.y, *result.z] == pytest.approx([-2, 5, -3, 0], abs=1e-6)
        assert result.objective == pytest.approx(12.5)


def test_solve_qp():
    P, q = np.eye(2), np.array([-2.0, -2])
    assert qpedu.solve_qp(P, q, [[1, 0]], [1], [[1, -1]], [-2], 0, 5) == pytest.approx([1, 3])
    assert qpedu.solve_qp(P, q, solver="mehrotra") == pytest.approx([2, 2])
    assert qpedu.solve_qp(P, q, G=[[1, 1]], h=[-1], lb=0) is None
    assert qpedu.solve_qp(None, q) is None
    with pytest.raises(QPError, match="G was given without.*Pass h"):
        qpedu.solve_qp(P, q, G=[[1, 1]])
