"""The trial passes right methods, and tells each classic mistake at the step where it is made."""

from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
import pytest

import qpedu
from qpedu import textbook
from qpedu.course.grader.diagnosis import diagnose
from qpedu.course.grader.levels import ORDINARY, core_levels, further_levels
from qpedu.course.grader.run_case import MethodUnderTest
from qpedu.course.grader.step_rules import first_wrong_step
from qpedu.methods.user import loop_limit
from qpedu.methods.user.method import UserMethod
from tests.support import students
from tests.support.students import barrier, primal_dual, walker

RIGHT = {
    "most negative": walker,
    "first negative": partial(walker, rule="first"),
    "last negative": partial(walker, rule="last"),
    "drops and moves at once": students.drops_and_moves,
    "barrier": barrier,
    "primal-dual": primal_dual,
    "infeasible primal-dual": partial(primal_dual, slacks=10.0),
    "standard form": students.standard,
    "textbook active_set": textbook.active_set,
    "textbook add_drop": textbook.add_drop,
    "textbook barrier": textbook.barrier,
    "textbook dantzig_wolfe": textbook.dantzig_wolfe,
    "textbook mehrotra": textbook.mehrotra,
}


def first(test):
    """The first step, after the start, at which test(before, step) holds."""
    return lambda steps: next(k for k in range(1, len(steps)) if test(steps[k - 1], steps[k]))


def slack(step):
    return step.problem.slack(step.x)


def last(steps):
    return len(steps) - 1


rises = first(lambda before, step: step.objective > before.objective + 1e-6)
leaves = first(lambda before, step: slack(step).min() < -1e-6)
touches = first(lambda before, step: slack(step).min() < 1e-12)
drops = first(lambda before, step: len(step.working) < len(before.working))
holds_a_slack_one = first(lambda before, step: (slack(step)[list(step.working)] > 1e-6).any())
rests = first(lambda before, step: step.move == "stay")


def arrives(steps):
    return next(k for k, step in enumerate(steps) if abs(step.x - steps[-1].x).max() <= 1e-6)


MISTAKES = [
    (walker, "uphill", "f rose", rises),
    (walker, "no cap", "f rose", rises),
    (walker, "no ratio test", "stopped outside", leaves),
    (walker, "tests only once", "left the region", leaves),
    (walker, "index among the nearing", "added an inactive constraint", holds_a_slack_one),
    (walker, "always adds", "added an inactive constraint", holds_a_slack_one),
    (walker, "slides off", "left a working constraint", holds_a_slack_one),
    (walker, "never adds", "cycled", rests),
    (walker, "forgets to drop", "cycled", rests),
    (walker, "multiplier sign", "dropped a positive multiplier", drops),
    (walker, "drops the largest", "dropped a positive multiplier", drops),
    (walker, "never drops", "stopped with a negative multiplier", last),
    (walker, "stops when blocked", "stopped early", last),
    (walker, "never stops", "never stopped", arrives),
    (barrier, "barrier sign", "wrong sign of the barrier", lambda steps: 1),
    (partial(barrier, kind="log"), "uphill", "went uphill", lambda steps: 1),
    (barrier, "full steps", "left the interior", leaves),
    (barrier, "all the way", "left the interior", touches),
    (barrier, "constant mu", "μ never fell", arrives),
    (barrier, "loose", "stopped early", last),
    (barrier, "hasty", "μ outran x", last),
    (primal_dual, "full steps", "negative μ", first(lambda before, step: step.mu < 0)),
    (primal_dual, "negated", "wrong multipliers", last),
]


@pytest.mark.parametrize("name", RIGHT)
def test_right_methods_pass_and_no_step_of_theirs_is_blamed(name):
    tested = MethodUnderTest(UserMethod(RIGHT[name]), {})
    for case in (case for level in core_levels(0) for case in level.cases):
        run = tested.run(case)
        assert run.passed and first_wrong_step(case.qp, run.steps) is None, case.code()


def test_a_method_that_only_returns_passes():
    tested = MethodUnderTest(UserMethod(students.returns_only), {})
    assert all(tested.run(level.cases[0]).passed for level in core_levels(0))


@pytest.mark.parametrize(("function", "bug", "kind", "where"), MISTAKES)
def test_each_mistake_is_found_at_its_step(function, bug, kind, where):
    outcome = qpedu.trial(function, bug=bug, max_iter=150)
    failure = outcome.failure
    assert not outcome and outcome.correct is False
    assert (failure.kind, failure.step) == (kind, where(failure.steps))
    assert f"step {failure.step}" in failure.explanation
    assert failure.qp.n <= 3 and failure.qp.m <= 2
    assert np.array_equal(failure.qp.c, np.round(failure.qp.c)) and abs(failure.qp.c).max() < 10


@pytest.mark.parametrize("name", ["textbook add_drop", "infeasible primal-dual"])
def test_a_method_that_may_leave_the_region_is_blamed_only_for_stopping(name):
    def cut_short(H, c, A, b, x):
        yield from islice(RIGHT[name](H, c, A, b, x), 3)

    runs = [
        MethodUnderTest(UserMethod(cut_short), {}).run(c)
        for level in core_levels(0)
        for c in level.cases
    ]
    outside = [run for run in runs if not run.passed and slack(run.steps[1]).min() < -1e-6]
    assert outside and {diagnose(run).step for run in outside} == {2}


def test_the_code_repeats_the_failure():
    failure = qpedu.trial(walker, bug="never drops").failure
    space = {"qpedu": qpedu, "walker": walker}
    exec(failure.code.replace("qpedu.explore", "result = qpedu.solve"), space)
    assert space["result"].status == "stalled"
    assert np.allclose(space["result"].path, [step.x for step in failure.steps])


def test_the_text_of_a_pass():
    outcome = qpedu.trial(textbook.active_set)
    assert repr(outcome).startswith("✓ Right. active_set passes all 7 core levels.")
    assert all(outcome.core.values()) and outcome.further["the start is infeasible"] is False
    assert outcome.further["no point is feasible"] is False  # though `solve` would prove it
    assert "<details>" in outcome._repr_html_()


def test_proofs_pass_the_further_levels():
    def prover(H, c, A, b, x):
        result = qpedu.solve(qpedu.QP(H, c, A_ge=A, b_ge=b), "active-set", x)
        return dict(x=result.x, ray=result.steps[-1].ray, farkas=result.steps[-1].farkas)

    tested = MethodUnderTest(UserMethod(prover), {})
    assert all(tested.run(case).passed for level in further_levels(0) for case in level.cases)


def test_a_students_words_stay_text():
    def hostile(H, c, A, b, x):
        raise ValueError("<script>$x$</script>")

    hostile.__name__ = "<b>$"
    html = qpedu.trial(hostile)._repr_html_()
    assert "<script>" not in html and "<b>" not in html and "$x" not in html
    assert "&lt;script&gt;" in html and "data:image/png" in html


def test_a_failure_in_more_variables_has_a_picture():
    def flat_earther(H, c, A, b, x):
        yield from islice(walker(H, c, A, b, x), 2 if len(x) > 2 else None)

    failure = qpedu.trial(flat_earther).failure
    assert failure.qp.n == 3 and len(failure.picture().axes) == 2


def test_a_loop_that_never_yields_is_stopped(monkeypatch):
    def spinner(H, c, A, b, x):
        yield x
        while x[0] > 0:
            pass

    monkeypatch.setattr(loop_limit, "LINES_A_STEP", 20_000)
    failure = qpedu.trial(spinner).failure
    assert "without yielding" in failure.explanation and failure.qp.m == 0


def test_a_skeleton_gets_a_nudge():
    def skeleton(H, c, A, b, x):
        p = ...
        yield x + p

    outcome = qpedu.trial(skeleton)
    assert outcome.correct is None and not outcome and outcome.failure is None
    assert repr(outcome) == "○ Your turn. Replace the ... for p, and run the cell again."


def test_a_seed_gives_other_problems_of_the_same_kinds():
    for ours, theirs in zip(core_levels(0), core_levels(1), strict=True):
        assert ours.title == theirs.title and ours.cases[0].code() != theirs.cases[0].code()
        assert {replace(case).traits for case in theirs.cases} == {ORDINARY}
    assert qpedu.trial(walker, seed=1)


@pytest.mark.parametrize(
    ("function", "options", "words"),
    [
        ("active-set", {}, "takes a function"),
        (walker, {"seed": -1}, "seed must be"),
        (walker, {"rul": "first"}, "Did you mean 'rule'"),
    ],
)
def test_bad_arguments(function, options, words):
    with pytest.raises(qpedu.QPError, match=words):
        qpedu.trial(function, **options)
