import numpy as np
import pytest

from qpedu import QP, QPError, optimality_report, solve, variables
from qpedu.problems.examples import pentagon, saddle
from qpedu.problems.gallery import GALLERY
from tests.support.oracles import face_minimum, random_problem

x, y = variables("x y")


@pytest.mark.parametrize(
    "qp, point, kind, necessary, sufficient",
    [
        (saddle, [1, 2], "local minimum", True, True),
        (saddle, [4, 0], "local minimum", True, False),
        (saddle, [2.5, 0.5], "saddle", False, False),
        (saddle, [2, 1], "not stationary", False, False),
        (saddle, [9, 9], "infeasible", False, False),
        (GALLERY["dead point"], [0, 0], "dead point", True, False),
        (GALLERY["degenerate"], [4, 1], "global minimum", True, True),
        (GALLERY["weak minimum"], [2, 1], "global minimum", True, False),
        (QP.minimize(x**2 + y**2 - 4 * x * y, [x >= 0, y >= 0]), [0, 0], "dead point", True, False),
        (QP.minimize(x * y, [x >= 0, y >= 0]), [0, 0], "weak local minimum", True, False),
        (QP.maximize(x**2, [x <= 1]), [1], "local maximum", True, True),
        (QP(1 - np.eye(30), np.zeros(30), lb=0), np.zeros(30), "undecided", True, False),
    ],
)
def test_verdicts(qp, point, kind, necessary, sufficient):
    report = optimality_report(qp, point)
    assert (report.kind, report.necessary, report.sufficient) == (kind, necessary, sufficient)
    assert report.verdict in repr(report) and "<table>" in report._repr_html_()


def test_a_negative_multiplier_is_shown_and_blamed():
    report = optimality_report(pentagon, [4, 2])
    assert np.allclose(report.multipliers, [0, 3, -1, 0, 0])
    assert "Constraint 3 has multiplier −1" in report.verdict


@pytest.mark.parametrize(
    "qp, point, heading",
    [
        (pentagon, [2, 0], "not a KKT point"),  # g = A'λ holds there, with a negative λ
        (saddle, [2.5, 0.5], "saddle"),
        (QP.minimize(-(x**2) - y**2, [x <= 1]), [0, 0], "local maximum"),
        (QP.maximize(x**2 + y**2, [x <= 1]), [0, 0], "local minimum"),
        (GALLERY["dead point"], [0, 0], "dead point that is not optimal"),
    ],
)
def test_the_heading_agrees_with_the_definitions_of_the_lessons(qp, point, heading):
    report = optimality_report(qp, point)
    assert f"\n{heading}: " in repr(report) and heading[1:] in report._repr_html_()


def test_every_claim_about_a_lattice_point_is_true():
    kinds = set()
    for seed in range(100):
        qp, rng = random_problem(seed), np.random.default_rng(seed)
        for point in filter(qp.constraints.feasible, rng.integers(-2, 3, (10, qp.n))):
            for posed in qp, qp.replace(c=-qp.H @ point):  # the second has only zero multipliers
                report, f = optimality_report(posed, point), posed.f(point)
                kinds.add(report.kind)
                if "minimum" in report.kind:
                    assert report.necessary and face_minimum(posed, 0.01, point) >= f - 1e-9
                else:
                    nearby = point + 1e-4 * report.direction
                    assert not report.sufficient and posed.f(nearby) < f
                    assert posed.constraints.violation(nearby).max(initial=0) < 1e-12
    assert {"dead point", "saddle", "not stationary", "local minimum"} <= kinds


def test_a_result_may_stand_for_its_point():
    assert optimality_report(pentagon, solve(pentagon, "mehrotra")).kind == "global minimum"


def test_names_are_not_markup():
    qp = QP([[2]], [0], lb=1, names=["<b>"])
    assert "<b> " not in optimality_report(qp, [0])._repr_html_()


def test_a_point_of_the_wrong_size_is_refused():
    with pytest.raises(QPError, match="needs 2"):
        optimality_report(pentagon, [1, 2, 3])
