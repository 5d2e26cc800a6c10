"""Problems on which a claim was once false, and calls in the spelling of other packages."""

from types import SimpleNamespace

import numpy as np
import pytest

import qpedu
from qpedu import NLP, QP, QPError, Step, analysis, solve, solve_qp, variables
from qpedu.judge.units import own_units
from qpedu.methods.registry import METHODS
from qpedu.model import text
from qpedu.problems.applications import barcode

x, y = variables("x y")
I = np.eye(2)


def blurred(seed):
    F, _, v = barcode(seed=seed)
    return QP(F.T @ F, -F.T @ v, lb=0, ub=1)


@pytest.mark.parametrize("method", ["active-set", "add-drop", "mehrotra"])
@pytest.mark.parametrize("seed, least", [(6, -8.862989), (22, -12.203624), (42, -10.721925)])
def test_a_kernel_matrix_with_tiny_far_entries(seed, least, method):
    result = solve(blurred(seed), method)
    assert result.status == "optimal" and result.objective == pytest.approx(least, abs=1e-5)


def test_tiny_far_entries_do_not_skew_the_units():
    unit = own_units(blurred(6)).variable
    assert unit.max() < 100 * unit.min()


@pytest.mark.parametrize("max_iter", [None, 3])
def test_a_retry_never_replaces_a_better_point(monkeypatch, max_iter):
    qp, runs = QP(1e8 * I, [-1e8, -1e8], lb=0, ub=[1e-3, 1e5]), []

    def method(posed, x0):
        runs.append(posed)
        for point in [[0, 0], [0, 0.5]] if len(runs) == 1 else [[0, 0], [1e9, 1e9], [2e9, 2e9]]:
            yield Step(problem=posed, x=np.array(point, float), move="step")

    monkeypatch.setattr(type(METHODS["active-set"]), "run", property(lambda _: method))
    result = solve(qp, "active-set", max_iter=max_iter)
    assert len(runs) > 1 and not result.solved and result.x.tolist() == [0, 0.5]
    assert result.iterations <= (max_iter or 9)


def test_a_constant_that_drowns_the_differences_earns_no_claim():
    result = solve(NLP(lambda v: 1e12 + (v[0] - 5) ** 2, 1), "barrier", [0])
    assert result.status == "stalled" and "Take the constant out" in result.message


@pytest.mark.parametrize("constant, factor", [(1e4, 1), (1e12, 1e12)])
def test_a_large_f_is_no_obstacle_if_its_changes_show(constant, factor):
    result = solve(NLP(lambda v: constant + factor * (v[0] - 5) ** 2, 1), "barrier", [0])
    assert result.solved and result.x == pytest.approx([5], abs=1e-3)


def test_rows_with_no_name_keep_their_meaning_and_warn():
    with pytest.warns(UserWarning, match="A_ge.*A_le") as caught:
        qp = QP(2 * I, [-6, -4], [[1, 1]], [2])
    assert caught[0].filename == __file__ and solve(qp).x == pytest.approx([3, 2])


def test_empty_means_absent():
    found = solve_qp(I, [-1, -1], [[1, 1]], [1], [], [], [0, 0], [], initvals=[])
    assert found == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize(
    "call, ours",
    [
        (lambda: QP(I, [0, 0], A_ub=I, b_ub=[1, 1]), "A_le and b_le"),
        (lambda: QP(I, [0, 0], bounds=[(0, 1)] * 2), "lb and ub"),
        (lambda: QP(I, [0, 0], A=I, b=[1, 1]), "A_ge and b_ge"),
        (lambda: QP(P=I, q=[0, 0]), "Write H"),
        (lambda: QP(I, [0, 0], constnat=1), "Did you mean 'constant'"),
        (lambda: QP(I, [0, 0]).replace(bounds=(0, 1)), "lb and ub"),
        (lambda: NLP(sum, 2, bounds=(0, 1)), "lb and ub"),
        (lambda: QP.minimize(x * x, x >= 1, y >= 1), r"QP.minimize\(f, \[c1, c2\]\)"),
        (lambda: QP.maximize(x * y, x <= 1, y <= 1), "in one list"),
    ],
)
def test_another_packages_spelling_is_told_ours(call, ours):
    with pytest.raises(QPError, match=ours):
        call()


CORNER = QP.minimize(
    (x - 4) ** 2 + (y - 4) ** 2, [x <= 2, y <= 2, x + y <= 4, x + 2 * y <= 6, x >= 0, y >= 0]
)


def test_labels_at_a_crowded_corner_do_not_lie_on_each_other():
    labels = [each.get_text() for each in qpedu.plot(CORNER).axes[0].texts]
    assert {"(3) x + y ≤ 4", "(4)"} <= set(labels)


def test_only_an_unbounded_lp_gives_an_infinite_slope(monkeypatch):
    result = solve(CORNER)
    failed = SimpleNamespace(success=False, status=4, message="Numerical trouble.")
    monkeypatch.setattr("scipy.optimize.linprog", lambda *_, **__: failed)
    with pytest.raises(QPError, match="Numerical trouble"):
        analysis.sensitivities(result)


@pytest.mark.parametrize(
    "values, written",
    [([1.4, 1.7], "(1.4, 1.7)"), ([1.5, 2 / 3], "(3/2, 2/3)"), ([0.5, 2**0.5], "(0.5, 1.414)")],
)
def test_a_point_is_written_in_one_style(values, written):
    assert text.point(values) == written
