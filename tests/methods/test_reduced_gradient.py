"""What is particular to Tůma's algorithm."""

import tracemalloc
from functools import partial

import numpy as np
import pytest
import scipy.sparse as sp

import qpedu
from qpedu.judge.certificates import feasible_point
from qpedu.methods.reduced_gradient.partition import BASIC, FIXED, FREE, Enter
from qpedu.methods.user.replay import Replay
from qpedu.problems.spring import spring
from tests.support.oracles import assert_kkt, outside_optimum, random_problem
from tests.support.public_data import load_json, references

solve = partial(qpedu.solve, method="reduced-gradient")


def towards_5_4(rows, limits):
    return qpedu.QP(2 * np.eye(2), [-10, -8], A_le=rows, b_le=limits, lb=0, names="x y")


PENTAGON = towards_5_4([[-1, 3], [1, 1], [1, -1]], [6, 6, 2])
CORNER = towards_5_4([[1, -1], [1, 1]], [0, 6])


def test_a_run_worked_by_hand():
    start, first, second = solve(PENTAGON, x0=[0, 0]).steps
    assert start.working_set == (4, 5) and start.roles.tolist() == [FIXED] * 2 + [BASIC] * 3
    assert (first.move, first.added, first.swaps) == ("DV1", 1, ((3, 0),))
    assert first.direction == pytest.approx([10, 8]) and first.alpha == pytest.approx(1 / 3)
    assert "releasing constraints 4 and 5" in first.explanation and first.working_set == (2,)
    assert second.x == pytest.approx([3.5, 2.5]) and second.multipliers[1] == pytest.approx(3)
    work = [second.details[key] for key in ("major iterations", "cycles", "CG iterations")]
    assert second.move == "DV2" and work == [1, 2, 1]


@pytest.mark.parametrize("curvature, alpha", [(1.5, 1), (0.2, 1), (4, 1 / 4), (0.05, 20)])
def test_the_unit_step_is_kept_if_it_meets_wolfes_conditions(curvature, alpha):
    assert solve(qpedu.QP(curvature, -1)).steps[1].alpha == pytest.approx(alpha)


def test_a_degenerate_direction_keeps_its_feasible_part():
    step = solve(CORNER, x0=[0, 0]).steps[1]
    assert step.degenerate and step.direction == pytest.approx([0, 8])
    assert solve(CORNER, x0=[0, 0], phi=0).steps[1].move == "exchange"


@pytest.mark.parametrize("safeguards, swap", [(True, (3, 1)), (False, (2, 0))])
def test_with_no_feasible_part_the_basis_changes(safeguards, swap):
    mirrored = qpedu.QP(2 * np.eye(2), [-8, -10], A_le=[[1, -2], [-1, 1]], b_le=0, lb=0)
    result = solve(mirrored, x0=[0, 0], safeguards=safeguards)
    step = result.steps[1]
    assert (step.move, step.swaps, step.bland) == ("exchange", (swap,), not safeguards)
    assert not step.x.any() and result.x == pytest.approx([4.5, 4.5])


def test_blands_rule_takes_over_when_a_basis_recurs():
    # Hall and McKinnon's example cycles under the largest multiplier and the largest pivot.
    A = [[0.4, 0.2, -1.4, -0.2], [-7.8, -1.4, 7.8, 0.4]]
    result = solve(qpedu.QP(None, [-2.3, -2.15, 13.55, 0.4], A_le=A, b_le=0, lb=0, ub=1), phi=0)
    assert result.status == "optimal" and any(step.bland for step in result.steps)
    assert result.objective == pytest.approx(outside_optimum(result.problem), abs=1e-7)


def test_every_step_is_feasible_and_downhill_and_the_first_basis_is_maximal():
    checked = 0
    for qp in map(random_problem, range(150)):
        if not (result := solve(qp)).solved:
            continue
        form, roles = result.steps[0].form, result.steps[0].roles
        v, A = form.lift(result.steps[0].x), form.A.toarray()
        passive = np.minimum(v - form.lb, form.ub - v) > 1e-8
        columns = A[:, passive]
        rank = np.linalg.matrix_rank(columns) if columns.size else 0  # empty fails in NumPy 2.0
        assert (passive & (roles == BASIC)).sum() == rank
        assert passive[roles == FREE].all() and not passive[roles == FIXED].any()
        assert (np.diff([qp.f(x) for x in result.path]) <= 1e-9).all()
        for step in result.steps:
            assert qp.constraints.feasible(step.x)
            assert qp.slack(step.x)[step.working] == pytest.approx(0, abs=1e-8)
        checked += 1
    assert checked > 70


def test_the_start_says_how_it_was_found():
    assert "nearest" not in solve(PENTAGON, x0=[1, 1]).steps[0].explanation
    clipped, projected = (solve(PENTAGON, x0=x0).steps[0] for x0 in ([-1, 1], [0, 3]))
    assert clipped.x == pytest.approx([0, 1]) and "linprog" not in clipped.explanation
    assert projected.x == pytest.approx([0, 2]) and "linprog" in projected.explanation


def test_a_student_may_choose_what_enters_the_basis():
    replay = Replay(partial(solve, PENTAGON, x0=[0, 0]))
    assert not replay.answer(0) and replay.answer(1)
    assert isinstance(replay.pending, Enter)
    options = replay.pending.options()
    assert not replay.answer(options["s₁"]) and replay.answer(options["y"])
    assert replay.result.steps[1].swaps == ((3, 1),) and replay.result.status == "optimal"


@pytest.mark.parametrize("option", [dict(eta_opt=0), dict(phi=-1), dict(phi=0.5), dict(mitcg=0)])
def test_bad_options(option):
    with pytest.raises(qpedu.QPError, match=next(iter(option))):
        solve(PENTAGON, **option)


@pytest.mark.parametrize("n, f", [(180, 872.8421009), (480, 848.7010654), (690, 848.7010654)])
def test_problem_4_1(n, f):
    qp = spring(n)
    for x0 in None, feasible_point(qp):
        result = solve(qp, x0=x0)
        assert result.status == "optimal" and result.objective == pytest.approx(f, abs=1e-6)


def test_a_loose_tolerance_saves_work_and_claims_nothing():
    loose, tight = (solve(spring(480), eta_opt=eta) for eta in (0.05, 1e-9))
    assert loose.status == "stalled" and loose.steps[-1].cg < tight.steps[-1].cg


@pytest.mark.long
def test_6900_variables_need_no_dense_matrix():
    qp = spring(6900)
    feasible_point(spring(6))  # so that importing scipy.optimize is not counted
    tracemalloc.start()
    result = solve(qp)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.status == "optimal" and result.objective == pytest.approx(848.7010654, abs=1e-6)
    assert peak < 30e6  # Z alone would take 127 MB, and an n × n array 381 MB


@pytest.mark.parametrize("folder", ["hock-schittkowski", "nonconvex"])
def test_json_problems(data, folder):
    paths = sorted((data / folder).glob("*.json"))
    assert len(paths) >= 10
    for qp, record in map(load_json, paths):
        result = solve(qp)
        assert result.solved, qp.name
        assert_kkt(qp, result)
        if qpedu.judge.optimality.convex(qp):
            assert result.objective == pytest.approx(record["objective"], rel=1e-6, abs=1e-6)


@pytest.mark.long
def test_small_maros_meszaros_problems(data):
    folder = data / "maros-meszaros"
    small = [row for row in references(folder).values() if int(row["n"]) + int(row["m"]) <= 500]
    assert len(small) == 26
    for row in small:
        result = solve(qpedu.read(folder / f"{row['name']}.qps"))
        assert result.status == "optimal", row["name"]
        assert result.objective == pytest.approx(float(row["objective"]), rel=1e-6, abs=1e-6)


@pytest.mark.long
@pytest.mark.parametrize("name", ["SHARE2B", "E226", "SCSD1"])
def test_degenerate_minimum_length_problems(data, name):
    lp = qpedu.read(data / "netlib" / f"{name}.mps")
    result = solve(lp.replace(H=sp.eye_array(lp.n), c=np.zeros(lp.n), constant=0))
    expected = float(references(data / "netlib")[name]["min_length_objective"])
    assert result.status == "optimal" and result.objective == pytest.approx(expected, rel=1e-6)
