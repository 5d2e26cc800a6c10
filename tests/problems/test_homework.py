"""Each character is confirmed by other means than those that chose the problem."""

from fractions import Fraction
from hashlib import sha256

import numpy as np
import pytest

import qpedu
from qpedu.problems.homework import CHARACTERS
from tests.support.oracles import face_minimum


def simple(values, denominator):
    near = [float(Fraction(v).limit_denominator(denominator)) for v in values]
    return np.allclose(values, near, rtol=0, atol=1e-9)


def confirm(qp, n, character):
    A, b = qp.constraints.A, qp.constraints.b
    assert qp.n == n and (b < 0).all()
    assert all((data == np.round(data)).all() for data in (qp.H / (1 + np.eye(n)), qp.c, A, b))
    result = qpedu.solve(qp, "active-set")
    assert simple(result.x, 6) and simple(result.multipliers, 60)
    active = np.flatnonzero(np.abs(A @ result.x - b) < 1e-9)
    dropped = [step.dropped for step in result.steps if step.move == "drop"]
    if character == "two local minima":
        first, second = [p for p in qpedu.kkt_points(qp) if "minim" in p.kind]
        assert result.status == "local_minimum" and np.linalg.eigvalsh(qp.H)[0] < 0
        assert qp.f(first.x) == pytest.approx(face_minimum(qp)) and qp.f(first.x) < qp.f(second.x)
        for point in first, second:  # a walk that starts beside either comes back to it
            assert simple(point.x, 6)
            assert qpedu.solve(qp, "active-set", 0.9999 * point.x).x == pytest.approx(point.x)
        return
    assert result.status == "optimal" and result.objective == pytest.approx(face_minimum(qp))
    assert simple(result.path.ravel(), 12)
    if character == "needs a drop":
        assert len(dropped) == 1 and dropped[0] not in active
    elif character == "degenerate":
        assert len(active) == n + 1 and np.linalg.matrix_rank(A[active]) == n
        assert len(np.unique(A[active], axis=0)) == n + 1
    else:
        assert len(active) == np.linalg.matrix_rank(A[active]) == n - (character == "edge")
        assert (result.multipliers[active] > 0.05).all() and not dropped


@pytest.mark.long
@pytest.mark.parametrize("character", CHARACTERS)
@pytest.mark.parametrize("n", [2, 3])
def test_the_character_is_true_and_the_seeds_differ(n, character):
    seeds = (12 if character == "needs a drop" else 40) // (n - 1) ** 2
    problems = [qpedu.homework(seed, n, character) for seed in range(seeds)]
    for qp in problems:
        confirm(qp, n, character)
    assert len(set(map(repr, problems))) == seeds


def test_a_seed_means_the_same_problem_for_ever():
    """If this fails, homework that has been set has changed. Undo the change to the generator."""
    assert repr(qpedu.homework(1)).splitlines() == [
        "minimize    x² + 2y² − 14x + 12y",
        "subject to  (1) x + 2y ≤ 5",
        "            (2) x − y ≤ 2",
        "            (3) x ≥ −1",
        "            (4) y ≥ −1",
    ]
    drawn = [qpedu.homework(seed, n, c) for seed in (1, "Ada") for n in (2, 3) for c in CHARACTERS]
    data = [np.concatenate([q.H, [q.c, q.lb], q.A], None).tolist() + [*q.row_ub] for q in drawn]
    digest = sha256(str([[int(v) for v in row] for row in data]).encode()).hexdigest()
    assert digest[:16] == "3e9f0f5f93acb8c3"


def test_spellings_agree():
    spellings = "two local minima", "two-local-minima", "Two_local_minima"
    assert len({repr(qpedu.homework(np.int64(3), character=c)) for c in spellings}) == 1
    assert repr(qpedu.homework(np.int64(3))) == repr(qpedu.homework(3))


@pytest.mark.parametrize(
    "arguments, message",
    [
        ((1, 2, "degenrate"), "Did you mean 'degenerate'"),
        ((1, 4), "n must be 2 or 3"),
        ((1, "edge"), "n must be 2 or 3"),
        ((1.5,), "whole number or a string"),
        ((None,), "whole number or a string"),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    with pytest.raises(qpedu.QPError, match=message):
        qpedu.homework(*arguments)
