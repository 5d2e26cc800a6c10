"""A lab's check passes every right answer, and names the step of each slip."""

import inspect
import random
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.linalg import null_space

import qpedu
from qpedu import QPError, check_method, textbook
from qpedu.course.grader.boxes import BOXES
from qpedu.course.grader.compare import reference
from tests.lessons.test_lessons import run, without_check
from tests.support import labs
from tests.support.mutants import mutants
from tests.support.skeletons import SKELETONS

pytestmark = pytest.mark.filterwarnings("ignore::scipy.linalg.LinAlgWarning")


def written(method, **changes):
    """The function of a lesson's skeleton, with these in its gaps."""
    space = dict(np=np, qpedu=qpedu, null_space=null_space)
    if method == "hashim":  # its cell uses the imports of the one before
        run(SKELETONS["dantzig_wolfe"].filled(), space)
    run(without_check(SKELETONS[method].filled(**changes)), space)
    return space[method]


@pytest.mark.parametrize("method", textbook.__all__)
def test_the_textbook_passes(method):
    assert check_method(getattr(textbook, method)).correct is True


@pytest.mark.parametrize(
    "method", ["active_set", "barrier", "path_following", "admm", "projected_gradient"]
)
def test_another_way_of_writing_it_passes(method):
    verdict = check_method(getattr(labs, method))
    assert verdict.correct is True, verdict


@pytest.mark.parametrize("method", textbook.__all__)
def test_no_problem_has_a_tie_or_hinges_on_rounding(method):
    box, rng = BOXES[method], np.random.default_rng(0)
    for problem in [each for each in box.problems() if not each.open_step]:
        path = [state["x"] for state in reference(box, problem).states]
        for _ in range(4):
            c, b = (v * (1 + 1e-12 * rng.normal(size=len(v))) for v in (problem.c, problem.b))
            nudged = [state["x"] for state in reference(box, replace(problem, c=c, b=b)).states]
            assert len(nudged) == len(path) and np.allclose(nudged, path, 1e-7, 1e-8)


K = "np.block([[H + mu * matrix_D(x, lb, ub), A.T], [A, delta * np.eye(len(b))]])"


@pytest.mark.parametrize(
    "method, gap, slip, step, words",
    [
        ("active_set", "W", "W", 2, "constraint added"),
        ("active_set", "leaving", "np.argmin(lam)", 3, "constraint dropped"),
        ("add_drop", "x", "np.linalg.solve(H, c)", 1, "Hx = −c"),
        ("add_drop", "s", "b - A @ x", 2, "slacks"),
        ("concave", "lam", "np.linalg.solve(A[W], g)", 2, "solve for λ"),
        ("concave", "direction", "-g", 3, "projected gradient"),
        ("concave", "x", "x + alpha * trial", 4, "new x"),
        ("dantzig_wolfe", "entering", "s.index(leaving)", 5, "multiplier enter"),
        ("hashim", "moving", "1", 3, "σ"),
        ("reduced_gradient", "follow", "np.linalg.solve(A[:, B], A[:, others])", 4, "Ax − b"),
        ("reduced_gradient", "best", "(z @ p) / (p @ H @ p)", 5, "backward"),
        ("barrier", "alpha", "-1 / rate.min()", 2, "times the box's"),
        ("barrier", "alpha", "0.9 / rate.min()", 2, "backward"),
        ("barrier", "hessian", "H + A.T @ np.diag(mu / s) @ A", 2, "Newton step"),
        ("barrier", "mu", "mu", 4, "new μ"),
        ("path_following", "feasibility", "b - A @ x", 3, "b − Ax"),
        ("path_following", "feasibility", "0 * b", 3, "b − Ax"),
        ("path_following", "middle", "[H, A.T, -np.eye(n)]", 3, "Δy"),
        ("mehrotra", "rule", "predicted / mean", 4, "σ should be"),
        ("mehrotra", "products", "x * z", 5, "corrector"),
        ("potential_reduction", "value", "gamma * np.log(s @ lam)", 3, "potential"),
        ("potential_reduction", "value", "gamma * np.log(s @ lam) + sum(np.log(s * lam))", 3, ""),
        ("potential_reduction", "needed", "old", 3, "2 times"),
        ("potential_reduction", "needed", "old + alpha * rate / 2", 3, "2 times"),
        ("potential_reduction", "needed", "old - alpha * rate", 3, "0.5 times"),
        ("potential_reduction", "needed", "old - rate / 2", None, "(in search)"),
        ("potential_reduction", "promised", "(sigma - 1) * (gamma - len(b))", 3, "2 times"),
        ("barqp", "K", K, 2, "direction of p"),
        ("barqp", "merit", "norm(g_L) + norm(r)", 3, "merit"),
        ("barqp", "mu", "mu / 2", 5, "new μ"),
        ("barqp", "share", "1 - beta", 5, "new x"),
        ("barqp", "last_share", "beta", 6, "last x"),
        ("projected_gradient", "nearest", "np.maximum(v, lower)", 1, "project"),
        ("augmented_lagrangian", "lam_new", "np.maximum(0, lam - rho * (A @ x - shifted))", 3, "λ"),
        ("admm", "best", "np.maximum(0, A @ x - b)", 3, "λ/ρ"),
        ("admm", "lam", "lam - primal", 4, "new λ"),
        ("admm", "lam", "lam + rho * primal", 4, "new λ"),
    ],
)
def test_a_slip_is_named(method, gap, slip, step, words):
    verdict = check_method(written(method, **{gap: slip}))
    assert (verdict.correct, verdict.step) == (False, step) and words in verdict.message, verdict


@pytest.mark.long
def test_a_seeded_part_of_the_mutants():
    """`make bench ONLY=mutants` tries them all."""
    every = [mutant for method in textbook.__all__ for mutant in mutants(method)]
    placed = []
    for mutant in random.Random(0).sample(every, 200):
        if verdict := check_method(mutant.function()):
            assert not mutant.takes_other_steps(), str(mutant)
        else:
            placed.append(mutant.is_placed_by(verdict))
    assert len(placed) > 150 and np.mean(placed) >= 0.9


def test_a_mutant_that_takes_other_steps_is_recognized_as_one():
    assert next(each for each in mutants("admm") if "(primal)" in each.now).takes_other_steps()


def changed(function, old, new):
    """A copy of a function's file with one change, and that function from it."""
    source, space = inspect.getsource(inspect.getmodule(function)), {"__name__": "__main__"}
    assert old in source
    exec(source.replace(old, new), space)
    return space[function.__name__]


@pytest.mark.parametrize(
    "function, old, new, step, words",
    [
        (textbook.mehrotra, "min(1.0, (predicted / mean) ** 3)", "(predicted / mean) ** 3", 4, "σ"),
        (textbook.barrier, "> delta * mu", "> delta", 2, "should be to go on to the next μ"),
        (textbook.dantzig_wolfe, "yield dict(x=t[:n], ray=rate[:n])", "pass", 4, "ray=Δx"),
        (labs.admm, "- c / rho", "+ c / rho", 2, "the new x"),
        (labs.barrier, "if mu < mu_min", "if mu * beta < mu_min", 3, "yours is to stop"),
        (labs.barrier, "while B(x + alpha * p, mu) >= B(x, mu)", "while False", 2, "2 times"),
        (labs.barrier, "    yield x[:, None]\n        if", "yield x\n        if", 2, "every step"),
    ],
)
def test_a_slip_is_placed_whenever_the_function_yields(function, old, new, step, words):
    verdict = check_method(changed(function, old, new))
    assert verdict.step == step and words in verdict.message, verdict


@pytest.mark.parametrize(
    "function, old, new",
    [
        (textbook.add_drop, "multipliers=lam)", "multipliers=lam[W])"),
        (textbook.add_drop, "tied[np.argmax(A[tied] @ (c + H @ x))]", "tied[-1]"),
        (textbook.dantzig_wolfe, "ray=rate[:n]", "ray=3 * rate[:n]"),
        (textbook.concave, "x + size / eta * Z[:, 0]", "x - size / eta * Z[:, -1]"),
    ],
)
def test_another_valid_choice_passes(function, old, new):
    assert check_method(changed(function, old, new))


def test_a_barqp_that_yields_no_mu_is_not_said_to_have_left_it():
    slipped = changed(textbook.barqp, "-delta * np.eye", "delta * np.eye")

    def barqp(*arrays, **options):
        yield from (step["x"] for step in slipped(*arrays, **options))

    assert check_method(barqp).step == 2


def with_positions(H, c, A, b, x):
    """The first working set holds positions among the active constraints, and not their rows."""
    active = np.flatnonzero(A @ x - b < 1e-9)
    if len(active):
        yield dict(x=x, working=range(len(active)))
    else:
        yield from textbook.active_set(H, c, A, b, x)


def test_a_first_working_set_of_positions_is_refused_by_both_checks():
    assert "the first W should be" in check_method(with_positions, "active_set").message
    assert qpedu.trial(with_positions).core["3 to 5 variables"] is False


@pytest.mark.parametrize("check", [partial(check_method, method="active_set"), qpedu.trial])
@pytest.mark.parametrize(
    "method, line",
    [
        (lambda H, c, A, b, x: textbook.active_set(H, c, -A, -b, x), "`A, b = -A, -b`"),
        (lambda Q, c, A, b, x: textbook.active_set(2 * Q, c, A, b, x), "`H = H / 2`"),
        (lambda H, c, A, b, x: textbook.active_set(H, -c, A, b, x), "`c = -c`"),
    ],
)
def test_a_right_method_for_another_convention_is_told_which(check, method, line):
    verdict = check(method)
    assert verdict.correct is False and line in repr(verdict) and "ratio test" not in repr(verdict)


def test_a_trial_of_a_labs_function_points_out_a_slip_that_converges():
    said = repr(qpedu.trial(written("admm", lam="lam - 0.9 * rho * primal"), max_iter=5000))
    assert "passes all 7 core levels. But admm first differs from the box in step 4" in said


def test_what_a_method_is_not_meant_to_do_is_no_failure():
    outcome = qpedu.trial(textbook.active_set)
    assert outcome and outcome.further["degenerate"] is False and "failed" not in repr(outcome)


def test_a_trial_does_not_wait_for_a_run_that_has_stopped_moving():
    outcome = qpedu.trial(written("barrier", alpha="0.9 / rate.min()"))
    assert not outcome and len(outcome.failure.steps) < 100


def test_the_code_repeats_the_failing_call(capsys):
    function = written("barqp", last_share="beta")
    exec(check_method(function).code, dict(np=np, barqp=function))
    assert capsys.readouterr().out.count("'x'") > 5


def never_yields(H, c, A, b, x):
    while True:
        pass
    yield


@pytest.mark.parametrize(
    "function, method, words",
    [
        (lambda H, c, A, b, x: None, "active_set", "yields nothing"),
        (lambda H, c, A, b, x: x, "admm", "Give <lambda> rho, tolerance and lam in its def line"),
        (lambda H, c, A, b, x, tol: x, "active_set", "Give tol a default"),
        (lambda qp: qp, "active_set", "It needs H, c, A and b"),
        (lambda H, c, A, b, x: iter([dict(x=x, W=[])]), "active_set", "Call it 'working'"),
        (lambda H, c, A, b, x: iter([x, np.nan * x]), "active_set", "nan"),
        (lambda H, c, A, b, x: iter([x, b]), "active_set", "one number for each variable"),
        (never_yields, "active_set", "stopped in the loop"),
    ],
)
def test_what_cannot_be_compared_is_explained(function, method, words):
    verdict = check_method(function, method)
    assert verdict.correct is False and words in verdict.message, verdict


def test_a_gap_in_a_helpers_helper_is_found():
    verdict = check_method(written("mehrotra", rule="..."))
    assert verdict.correct is None and "rule" in verdict.message


def test_a_wrong_call_of_the_check_names_its_cause():
    with pytest.raises(QPError, match="without quotes"):
        check_method("admm")
    with pytest.raises(QPError, match="Did you mean 'admm'"):
        check_method(textbook.admm, "amdm")


def test_a_students_text_stays_text():
    def active_set(H, c, A, b, x):
        raise ValueError("<b>$1</b>")

    assert "<b>" not in check_method(active_set)._repr_html_()
