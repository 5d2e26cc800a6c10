import numpy as np
import pytest

import qpedu
from qpedu.methods.add_drop.method import ASCENT, LEAST_INDEX, Add
from qpedu.problems import oh
from tests.support.oracles import assert_true


def as_printed(qp, **options):
    return qpedu.solve(qp, "add-drop", safeguards=False, max_iter=40, **options)


def working_sets(result):
    return [step.working_set for step in result.steps]


def test_starts_outside_and_adds_and_drops_at_once():
    result = qpedu.solve(oh.wedge, "add-drop")
    assert working_sets(result) == [(), (1,), (1, 2), (2, 3), (2,)]
    assert (result.steps[3].added, result.steps[3].dropped) == (2, 0)
    assert result.x == pytest.approx([3.5, 3.5]) and result.factorizations == 1


@pytest.mark.parametrize("rows, first", [([[1, 1], [0, 1]], 1), ([[0, 1], [1, 1]], 0)])
def test_a_tie_goes_to_the_greatest_slope(rows, first):
    """At (2, 0), on x ≥ 2, both slacks are −1. The gradient is (2, 0), so x + y ≥ 3 wins."""
    b = np.array(rows) @ [2, 0] + 1
    qp = qpedu.QP(np.eye(2), [0, 0], A_ge=[*rows, [10, 0]], b_ge=[*b, 20])
    assert qpedu.solve(qp, "add-drop").steps[2].added == 1 - first


def test_the_slack_variable_solves_equation_9():
    qp, mu = oh.needs_the_slack, 100
    result = as_printed(qp)
    step = result.steps[3]
    assert step.move == "add with slack" and "slack variable" in step.explanation
    A = np.column_stack([qp.constraints.A, [0, 0, 1]])
    K = np.block([[np.diag([1, 1, mu]), -A.T], [A, np.zeros((3, 3))]])
    expected = np.linalg.solve(K, np.append(np.zeros(3), qp.constraints.b))
    assert [*step.x, *step.slack_variables, *step.multipliers] == pytest.approx(expected)
    assert result.status == "optimal" and result.x == pytest.approx([-1, -1.5])


def test_the_three_failures_as_printed():
    cycle = as_printed(oh.cycles)
    visited = working_sets(cycle)[1:]
    assert cycle.status == "iteration_limit"
    assert len(set(visited)) == 8 and visited[8:] == visited[:-8]
    outside, singular = as_printed(oh.stops_outside), as_printed(oh.parallel_normals)
    assert outside.status == "stalled" and outside.x == pytest.approx([0, 0], abs=1e-12)
    assert singular.status == "stalled" and "singular" in singular.message
    assert as_printed(oh.stops_outside, mu=201).solved
    with pytest.raises(qpedu.QPError, match="mu must lie"):
        as_printed(oh.stops_outside, mu=0)


@pytest.mark.parametrize(
    "qp, x",
    [(oh.cycles, [2 / 3, 1]), (oh.stops_outside, [0.5, 0.5]), (oh.parallel_normals, [3, 0])],
)
def test_the_safeguard_repairs_them(qp, x):
    result = qpedu.solve(qp, "add-drop")
    assert result.status == "optimal" and result.x == pytest.approx(x)


def test_a_search_that_loses_its_way_still_ends():
    guards = set()
    for seed in range(40):
        rng, n = np.random.default_rng(seed), 12
        A, F = rng.integers(-2, 3, (40, n)), rng.normal(size=(n // 2, n))
        b = A @ rng.integers(-1, 2, n) - rng.integers(0, 3, 40)
        scale = 10.0 ** rng.integers(-4, 5, 40)
        H, c = F.T @ F + 1e-4 * np.eye(n), rng.integers(-9, 10, n)
        qp = qpedu.QP(H, c, A_ge=scale[:, None] * A, b_ge=scale * b)
        result = qpedu.solve(qp, "add-drop")
        assert assert_true(qp, result)
        guards |= {step.guard for step in result.steps}
    assert {LEAST_INDEX, ASCENT} <= guards


def test_a_warm_start_at_the_solution_needs_no_step():
    qp = oh.oh_convex(10, 30)
    assert qpedu.solve(qp, "add-drop", qpedu.solve(qp, "add-drop").x).iterations == 0


def test_any_violated_constraint_may_be_added():
    def second(choice):
        assert isinstance(choice, Add) and choice.objection(1) is None
        return 1

    assert working_sets(qpedu.solve(oh.wedge, "add-drop", choose=second)) == [(), (2,)]
    assert "does not violate" in Add(0, np.array([-1.0, 2.0])).objection(1)


@pytest.mark.parametrize("n, m, mean", [(n, m, mean) for n, m, _, _, mean in oh.TABLE_1])
def test_table_1(n, m, mean):
    results = [qpedu.solve(oh.oh_convex(n, m, seed), "add-drop") for seed in range(10)]
    assert all(result.status == "optimal" for result in results)
    assert np.mean([result.iterations for result in results]) == pytest.approx(mean, rel=0.2)
