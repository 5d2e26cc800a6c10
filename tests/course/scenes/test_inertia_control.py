"""Lesson 11's method, its theorems, and what its stepper is said to show."""

import numpy as np
import pytest

import qpedu
from qpedu.analysis import kkt_matrix
from qpedu.course.scenes.inertia_control import modified_newton, nonconvex_barrier, singular_mus
from qpedu.linalg.kkt import inertia
from qpedu.problems.examples import saddle
from tests.lessons.test_lessons import read, run
from tests.support.students import fill

ROWS = saddle.constraints
PROBLEM = qpedu.QP(saddle.H, saddle.c, A_ge=ROWS.A[:4], b_ge=ROWS.b[:4], lb=0)


@pytest.mark.parametrize("seed", range(5))
def test_the_inertia_is_right_above_the_last_singular_mu_and_the_step_leads_downhill(seed):
    rng = np.random.default_rng(seed)
    F, A, x = rng.normal(size=(6, 6)), rng.normal(size=(2, 6)), rng.uniform(0.5, 2, 6)
    H, D, gradient = F + F.T, np.diag(1 / x**2), rng.normal(size=6)
    thetas = singular_mus(H, A, x)
    assert [inertia(kkt_matrix(H + theta * D, A), 1e-10)[2] for theta in thetas] == [1] * 4
    p, _, mu_K = modified_newton(H, A, x, gradient, np.zeros(2), 1e-3)
    assert mu_K / 2 < thetas[-1] < mu_K and p @ gradient < 0


@pytest.mark.parametrize("start", [[4, 0.1], [4.6, 0.25], [2.5, 0.5], [0.4, 0.1], [2, 2.9]])
def test_a_convex_first_barrier_forgets_the_start(start):
    result = qpedu.solve(PROBLEM, nonconvex_barrier, start, mu0=10)
    assert result.status == "local_minimum" and result.x == pytest.approx([1, 2], abs=1e-6)


def test_it_needs_no_feasible_start():
    H, c = np.pad(PROBLEM.H, (0, 4)), np.pad(PROBLEM.c, (0, 4))
    *_, last = nonconvex_barrier(H, c, np.hstack([ROWS.A[:4], -np.eye(4)]), ROWS.b[:4], np.ones(6))
    assert last["x"][:2] == pytest.approx([1, 2], abs=1e-6)


def test_the_students_method_runs_in_the_stepper_and_takes_the_same_steps():
    space = {}
    for cell in read("11_nonconvex_barrier.ipynb").cells:
        if cell.id == "modified-newton":
            assert run(fill(cell.source, cell.metadata.qpedu.fillings), space).correct
        elif cell.id == "stepper-nonconvex":
            scene = run(cell.source, space).scene
            break
        elif cell.cell_type == "code" and "explore" not in cell.source:
            run(cell.source, space)
    assert np.allclose(scene.result.path, qpedu.solve(PROBLEM, nonconvex_barrier, [2.5, 1]).path)
    notes = [step.explanation for step in scene.result.steps]
    assert [k for k, note in enumerate(notes) if "modified" in note] == [4] and "4μ" in notes[4]
    assert scene.set(mu0=0.1).result.steps[0].mu == pytest.approx(6.4)
