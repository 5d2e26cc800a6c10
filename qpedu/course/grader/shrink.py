"""Make a failing problem smaller, for as long as the function still fails in the same way."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from qpedu.course.grader.case import Case
from qpedu.course.grader.diagnosis import diagnose
from qpedu.course.grader.run_case import MethodUnderTest, Run
from qpedu.methods.user.errors import NeverYields

MOST_WORK = 500_000  # in lines of code, so that the answer is the same on a slow machine
WORK_A_TRY = 2000  # what it costs us to pose and solve a candidate
FEW_STEPS, FEW_LINES = 120, 10_000  # enough to recognize a run that never ends


def shrink(tested: MethodUnderTest, failed: Run) -> Run:
    """The run on the smallest problem that we can find. It is as fair a test as the first."""
    hasty = tested
    if failed.cut_off:
        hasty = replace(tested, most_steps=min(FEW_STEPS, len(failed.steps) - 1))
    elif isinstance(failed.error, NeverYields):
        hasty = replace(tested, most_lines=FEW_LINES)
    kind, work = diagnose(failed).kind, 0

    def fails_alike(run: Run) -> bool:
        return not run.passed and diagnose(run).kind == kind

    best, candidates = failed.case, _smaller(failed.case, tested.method.standard)
    while work < MOST_WORK and (case := next(candidates, None)) is not None:
        work += WORK_A_TRY
        if case.is_of_its_kind and case.traits == best.traits and _has_a_way_to_go(case):
            run = hasty.run(case)
            work += run.work
            if fails_alike(run):
                best, candidates = case, _smaller(case, tested.method.standard)
    if best is failed.case:
        return failed
    confirmed = tested.run(best)  # with the full limits
    return confirmed if fails_alike(confirmed) else failed


def _has_a_way_to_go(case: Case) -> bool:
    """A start at the solution is simpler still, but it leaves no path to look at."""
    return not (case.reference.solved and np.allclose(case.reference.x, case.x0))


def _smaller(case: Case, keep_a_row: bool) -> Iterator[Case]:
    """Simpler problems, the boldest first. Two variables are kept, for the picture."""
    (m, n), H = case.A.shape, case.H
    for gone in _batches(n, most=n - 2):
        yield _without_variables(case, gone)
    for gone in _batches(m, most=m - 1 if keep_a_row else m):
        yield replace(case, A=np.delete(case.A, gone, 0), b=np.delete(case.b, gone))
    if not np.array_equal(H, np.eye(n)) and case.traits.curvature > 0:
        centre = np.round(np.round(np.linalg.solve(H, -case.c), 9))
        yield replace(case, H=np.eye(n), c=-centre)  # circles about the same point
    for field in "c", "b", "A", "x0":
        for array in _nearer_zero(getattr(case, field)):
            if field != "A" or array.any(axis=1).all():
                yield replace(case, **dict[str, Any]({field: array}))


def _batches(count: int, most: int) -> Iterator[list[int]]:
    """Runs of indices: halves, then quarters, and so on down to single ones."""
    size = min(most, max(count // 2, 1))
    while size >= 1:
        for first in range(0, count, size):
            yield list(range(first, min(first + size, count)))
        size //= 2


def _without_variables(case: Case, gone: list[int]) -> Case:
    """The problem with these variables fixed where they start."""
    kept, fixed = np.delete(np.arange(len(case.c)), gone), case.x0[gone]
    c = case.c[kept] + case.H[kept][:, gone] @ fixed
    A, b = case.A[:, kept], case.b - case.A[:, gone] @ fixed
    rows = A.any(axis=1)
    return Case(case.H[kept][:, kept], c, A[rows], b[rows], case.x0[kept], case.kind)


def _nearer_zero(array: np.ndarray) -> Iterator[np.ndarray]:
    """Copies in which one entry is halved, or else is one nearer to zero."""
    for index, value in np.ndenumerate(array):
        if abs(value) < 1:
            continue
        for smaller in dict.fromkeys([np.trunc(value / 2), np.trunc(value - np.sign(value))]):
            copy = array.copy()
            copy[index] = smaller
            yield copy
