"""`solve` runs a plain function of arrays like any other method."""

import pickle
import sys
from functools import partial

import numpy as np
import pytest
import scipy.sparse as sp

import qpedu
from qpedu import QP, NotApplicable, QPError, solve
from qpedu.methods.user import loop_limit
from qpedu.methods.user.errors import MethodError
from qpedu.methods.user.start import find_start
from qpedu.problems.examples import disc, pentagon
from tests.support.students import barrier, drops_and_moves, standard, walker

SOLUTION, MULTIPLIERS = [3.5, 2.5], [0, 3, 0, 0, 0]
INF = np.inf
# A boxed, a lower-bounded, a fixed and an upper-bounded variable; a range and an equality.
MIXED = QP(
    np.eye(4),
    [-4, 3, 1, -9],
    A=[[1, 1, 1, 1], [1, 0, 1, -1]],
    row_lb=[-5, 1.5],
    row_ub=[2.25, 1.5],
    lb=[0, -1, 2, -INF],
    ub=[1, INF, 2, 1],
)


def yields(*steps):
    def method(H, c, A, b, x):
        yield from steps

    return method


def test_steps_are_copied_and_described():
    result = solve(pentagon, walker, [0.2, 1.9])
    start, add, corner, drop, end = result.steps
    assert (result.status, result.method) == ("optimal", "walker")
    assert [step.working_set for step in result.steps] == [(), (1,), (1, 2), (2,), (2,)]
    assert start.x.tolist() == [0.2, 1.9] and np.allclose(start.x + add.direction, add.x)
    assert (add.added, corner.added, drop.dropped, drop.direction) == (0, 1, 0, None)
    assert drop.explanation == "x stays where it is. Drop constraint 1 from the working set."
    assert end.explanation.startswith("Move to (7/2, 5/2), and the objective falls from 5 to 9/2.")
    assert np.allclose(result.multipliers, MULTIPLIERS)
    assert "Drop constraint 1" in result.to_markdown()
    assert pickle.loads(pickle.dumps(result)).steps[3].explanation == drop.explanation


def test_the_arrays_are_dense_copies():
    def vandal(H, c, A, b, x):
        for array in H, c, A, b, x:
            assert type(array) is np.ndarray and array.dtype == float
            array[...] = 7
        return SOLUTION

    result = solve(pentagon.replace(H=sp.csr_array(pentagon.H)), vandal, [1, 1])
    assert result.status == "optimal" and result.path.tolist() == [[1, 1], SOLUTION]


class Walker:
    def __call__(self, H, c, A, b, x, rule="first"):
        return walker(H, c, A, b, x, rule)


@pytest.mark.parametrize(
    ("method", "name"),
    [
        (partial(walker, rule="last"), "walker"),
        (partial(standard), "standard"),
        (lambda *arrays: walker(*arrays), "<lambda>"),
        (Walker(), "Walker"),
        (drops_and_moves, "drops_and_moves"),
        (barrier, "barrier"),
    ],
)
def test_any_callable(method, name):
    result = solve(pentagon, method, [0.2, 1.9])
    assert (result.status, result.method) == ("optimal", name)
    assert np.allclose(result.multipliers, MULTIPLIERS, atol=1e-5)


def test_options():
    def method(H, c, A, b, x, across, **others):
        return [across, others["up"]]

    assert solve(pentagon, method, across=3.5, up=2.5).status == "optimal"
    with pytest.raises(QPError, match="parameter across with no value"):
        solve(pentagon, method)
    with pytest.raises(QPError, match="Did you mean 'rule'"):
        solve(pentagon, walker, rul="last")


@pytest.mark.parametrize(
    "step",
    [
        dict(working=[1], multipliers=[3]),
        dict(working={1}, multipliers=MULTIPLIERS),
        dict(working=np.arange(5) == 1, multipliers=3),
        dict(working=np.array([1.0])),
    ],
)
def test_every_spelling_of_a_working_set(step):
    last = solve(pentagon, yields(dict(x=SOLUTION, **step))).steps[-1]
    assert last.working_set == (2,) and np.allclose(last.multipliers, MULTIPLIERS)


def test_a_full_working_set_in_another_order():
    corner = QP(np.eye(2), [1, 2], lb=0)
    for multipliers in [2, 1], [1, 2]:
        method = yields(dict(x=[0, 0], working=[1, 0], multipliers=multipliers))
        assert solve(corner, method).multipliers.tolist() == [1, 2]


@pytest.mark.parametrize("inside", [0, 1e-8, 1e-7])
def test_a_right_point_needs_no_multipliers(inside):
    assert solve(pentagon, yields(np.subtract(SOLUTION, inside))).status == "optimal"


def test_rough_multipliers_are_replaced_and_wrong_ones_are_not():
    rough = solve(pentagon, yields(dict(x=SOLUTION, multipliers=[0, 3.001, 0, 0, 0])))
    assert rough.status == "optimal" and "estimated" in rough.steps[-1].explanation
    assert not solve(pentagon, yields(dict(x=SOLUTION, multipliers=[0, -3, 0, 0, 0]))).solved
    assert not solve(pentagon, yields([3.49, 2.49])).solved


def test_equalities():
    def on_the_line(H, c, A, b, x, equality):
        assert equality.tolist() == [True, False, False]
        return [1, 1]

    qp = QP(np.eye(2), [0, 0], A_eq=[[1, 1]], b_eq=[2], lb=0)
    assert solve(qp, on_the_line).status == "optimal"
    with pytest.raises(NotApplicable, match=r"walker\(H, c, A, b, x, equality\)"):
        solve(qp, walker)
    with pytest.raises(NotApplicable, match="only quadratic"):
        solve(disc, walker)


@pytest.mark.parametrize("bounded", [False, True])
@pytest.mark.parametrize("keys", ["yz", "y"])
def test_standard_form_is_mapped_back(bounded, keys):
    qp = MIXED if bounded else MIXED.replace(ub=[1, INF, 2, INF])  # the last variable is split
    x0, seen = [0.5, -0.5, 2, -3], {}

    def exact(H, c, A, b, x, lb, ub):
        seen["start"] = x
        yield x
        found = solve(QP(H, c, A_eq=A, b_eq=b, lb=lb, ub=ub), "active-set")
        held = np.flatnonzero(np.abs(found.z) > 1e-6)
        yield dict(x=found.x, working=held, **{key: getattr(found, key) for key in keys})

    def nonnegative(H, c, A, b, x):
        return exact(H, c, A, b, x, 0, None)

    result, right = solve(qp, qpedu.standard_form(exact if bounded else nonnegative), x0), solve(qp)
    assert result.status == "optimal" and np.allclose(result.path, [x0, right.x])
    assert np.allclose(result.multipliers, right.multipliers)
    assert "estimated" not in result.steps[-1].explanation
    held = qp.constraints.equality | (right.multipliers > 1e-6)
    assert sorted(result.steps[-1].working) == np.flatnonzero(held).tolist()
    assert bounded or seen["start"].min() > 0


def test_proofs_in_standard_form():
    clash = QP(None, [1, 1], A_le=[[1, 1]], b_le=[1], lb=[0, 2], ub=[INF, 2])

    @qpedu.standard_form
    def refuter(H, c, A, b, x):
        yield dict(x=x, farkas=np.sign(b))

    @qpedu.standard_form
    def escaper(H, c, A, b, x):
        yield dict(x=x, ray=[1])

    refuted, escaped = solve(clash, refuter), solve(QP(None, [1], ub=3), escaper)
    assert (refuted.status, refuted.iterations) == ("infeasible", 0)
    assert (escaped.status, escaped.iterations, escaped.certificate[0]) == ("unbounded", 0, -1)


@pytest.mark.parametrize(
    ("qp", "start", "by_linprog"),
    [
        (pentagon, [1, 1], True),
        (QP(None, [1, 1], lb=0), [1, 1], True),
        (QP(None, [1, 1], lb=-1), [0, 0], False),
        (QP(None, [1, 1], A_eq=[[1, 1]], b_eq=[1], lb=0), [0.5, 0.5], True),
        (QP(None, [1, 1], A_ge=[[1, 1], [-1, -1]], b_ge=[4, -4]), [2, 2], True),
        (QP(None, [1], A_ge=[[1], [-1]], b_ge=[2, -1]), [0], True),
    ],
)
def test_the_start(qp, start, by_linprog):
    x, remark = find_start(qp)
    assert x.tolist() == start and ("linprog" in remark) == by_linprog


def test_linprog_is_credited_only_for_a_start_that_was_used():
    assert "linprog" in solve(pentagon, walker).steps[0].explanation
    assert "linprog" not in solve(pentagon, yields(SOLUTION)).steps[0].explanation


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda qp, x: x, r"its parameters are \(qp, x\)"),
        (lambda H, c, A, x: x, "It needs H, c, A and b"),
        (lambda H, c, A, b, x, lb, ub: x, "standard_form"),
        (lambda H, c, A, b, x: None, "neither yielded nor returned"),
        (lambda H, c, A, b, x: (x, b), "is a tuple"),
        (yields(), "neither yielded nor returned"),
        (yields(np.ones((2, 2))), r"`yield from steps`: x has shape \(2, 2\).*\(2,\)"),
        (lambda H, c, A, b, x: [x, x, x], "one at a time"),
        (yields([1j, 0]), "real numbers"),
        (yields(dict(working=[])), "has no x"),
        (yields(dict(x=[1, 1], workng=[])), "Did you mean 'working'"),
        (yields(dict(x=[1, 1], working=[5])), "from 0 to 4"),
        (yields(dict(x=[1, 1], working=[None])), "holds None"),
        (yields(dict(x=[1, 1], working=[True])), "mask of 1 value"),
        (yields(dict(x=[1, 1], multipliers=[1, 2])), "one number for each row"),
        (yields(dict(x=[1, 1], mu=[1, 2])), "mu must be one number"),
    ],
)
def test_mistakes_are_explained(method, words):
    with pytest.raises(QPError, match=words):
        solve(pentagon, method, [1, 1])


def test_an_exception_shows_the_authors_line_and_keeps_the_steps():
    def clumsy(H, c, A, b, x):
        yield x
        yield np.min(b[:0])

    words = r"after step 0. ValueError at line \d+ \(in clumsy\), `yield np.min\(b\[:0\]\)`.*empty"
    with pytest.raises(MethodError, match=words) as caught:
        solve(pentagon, clumsy, [1, 1])
    assert isinstance(caught.value.__cause__, ValueError)
    assert caught.value.result.path.tolist() == [[1, 1]]


def test_a_singular_matrix_or_a_nan_stalls_the_run():
    def singular(H, c, A, b, x):
        yield x
        np.linalg.solve(0 * H, c)

    result = solve(pentagon, singular, [1, 1])
    assert result.status == "stalled" and "`np.linalg.solve(0 * H, c)`" in result.message
    assert "linearly dependent" in result.message
    assert "Singular" in solve(pentagon, singular, SOLUTION).steps[-1].explanation
    assert "x holds NaN" in solve(pentagon, yields([1, 1], [np.nan, 1])).message


def test_endless_steps_meet_the_limit():
    result = solve(pentagon, walker, [1, 1], bug="never adds", max_iter=30)
    assert result.status == "iteration_limit" and "just as at step" in result.steps[-1].explanation


def test_a_loop_that_never_yields_is_stopped(monkeypatch):
    def stubborn(H, c, A, b, x):
        while True:
            try:
                x = x + 1
            except BaseException:
                pass

    monkeypatch.setattr(loop_limit, "LINES_A_STEP", 5000)
    tracer = sys.gettrace()
    with pytest.raises(MethodError, match=r"without yielding.*line \d+ \(in stubborn\)"):
        solve(pentagon, stubborn)
    assert sys.gettrace() is tracer


def test_a_loop_with_nothing_in_it_is_stopped(monkeypatch):
    space = {}
    exec("def idle(H, c, A, b, x):\n    while True: pass", space)  # the formatter would split it
    monkeypatch.setattr(loop_limit, "LINES_A_STEP", 5000)
    with pytest.raises(MethodError, match="without yielding"):
        solve(pentagon, space["idle"])


def test_a_run_that_never_ends_is_told_so_even_at_the_solution():
    def endless(H, c, A, b, x):
        while True:
            yield [3.5, 2.5]

    result = qpedu.solve(pentagon, endless, max_iter=5)
    assert result.status == "optimal" and "limit of 5 steps" in result.message
