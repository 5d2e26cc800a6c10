"""The checks refuse a model answer with one slip in it, even a slip that still converges."""

import runpy
from pathlib import Path

import nbformat
import numpy as np
import pytest

SOURCE = Path(__file__).parents[2] / "classroom" / "source"

# The assignment, its check, the function that is checked, and the check's further arguments.
STEPS = "primal_dual", "first_steps", "solver", {}
STOPPING = "admm", "solver", "admm", {}
SEARCH = "branch_and_bound", "search", "search", {"pruning": False}


def model_answers(name):
    cells = nbformat.read(SOURCE / name / f"{name}.ipynb", 4).cells
    return "\n".join(c.source for c in cells if c.metadata.get("nbgrader", {}).get("solution"))


def verdict(part, code):
    name, check, function, options = part
    defined = {"np": np, "HELD": 1e-7, "ZERO": 1e-9}
    exec(code, defined)
    checks = runpy.run_path(str(SOURCE / name / "checks.py"))
    return checks[check](defined[function], "anna", **options)


@pytest.mark.parametrize("part", [STEPS, STOPPING, SEARCH], ids=lambda part: part[0])
def test_the_model_answer_passes(part):
    assert verdict(part, model_answers(part[0]))


@pytest.mark.parametrize(
    "part, right, slip, reason",
    [
        (STEPS, "alpha < 0.5", "False", "along the plain direction"),
        (STEPS, "alpha < 0.5", "True", "along the corrector"),
        (STEPS, "0.99 *", "1 *", "the step length"),
        (STEPS, "mu / 2", "mu / 10", "along the plain direction"),
        (STOPPING, "np.abs(A @ x - z)", "(A @ x - z)", "in Ax − z"),
        (STOPPING, "np.abs(c + H @ x - A.T @ y)", "(c + H @ x - A.T @ y)", "in c + Hx − Aᵀy"),
        (SEARCH, "x @ H @ x / 2", "x @ H @ x", "your x is"),
        (SEARCH, "c @ x + x @ H", "x @ H", "your x is"),
    ],
)
def test_a_slip_is_refused_with_its_reason(part, right, slip, reason):
    code = model_answers(part[0])
    assert right in code
    feedback = verdict(part, code.replace(right, slip))
    assert not feedback and reason in feedback.message
