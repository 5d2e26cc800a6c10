"""Run a function beside the textbook's on one problem, and find where they part."""

from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from qpedu.course.grader.boxes.box import Box
from qpedu.course.grader.lab_problems import LabProblem
from qpedu.course.grader.transition import SAME, Quantity, State, Transition, goes_on, same
from qpedu.judge.residuals import kkt_error
from qpedu.methods.user.errors import Breakdown, MethodError
from qpedu.methods.user.loop_limit import LoopLimit
from qpedu.methods.user.multipliers import estimate
from qpedu.methods.user.parameters import Parameters
from qpedu.methods.user.parse_yield import entries, read_floats, read_indices, read_vector
from qpedu.methods.user.run import readings
from qpedu.model.problem import QP

LINES_A_YIELD = 30_000  # the problems are tiny, so more than this is an endless loop
SLOW_YIELD = 5000  # lines, as when α is halved to nothing
MOST_REPEATS = 12  # yields in a row at one x
MOST_STRAYS = 3  # points that the textbook does not visit; the later ones help to place a slip
LEEWAY = 4.0  # in a stopping test, so that another norm will do


@dataclass(frozen=True)
class Run:
    """What a function yielded, without repeats, and how it ended."""

    states: list[State]
    work: int  # in lines of its code
    error: Exception | None = None
    stopped: bool = False


@dataclass(frozen=True)
class Difference:
    """Where a run parts from the textbook's. With no `quantity`, it raised `error` there."""

    transition: Transition
    quantity: Quantity | None
    yours: Any = None
    right: Any = None
    error: Exception | None = None


@dataclass(frozen=True)
class Reference:
    """The textbook's run, and the fewest of its states after which it is fair to stop."""

    problem: LabProblem
    states: list[State]
    fewest: int
    usual: int


def reference(box: Box, problem: LabProblem) -> Reference:
    def states(factor: float) -> list[State]:
        options = dict(problem.options)
        if box.tolerance:
            options[box.tolerance] *= factor
        steps = box.function(*problem.arrays, **options)
        return _without_repeats([_state(step, box, problem) for step in steps])

    longest = states(1 / LEEWAY)
    if not box.tolerance:
        return Reference(problem, longest, len(longest), len(longest))
    return Reference(problem, longest, len(states(LEEWAY)), len(states(1.0)))


def run_beside(box: Box, right: Reference, parameters: Parameters) -> Run:
    """The function's run, for as long as there is something to learn from it."""
    problem, guard = right.problem, LoopLimit(LINES_A_YIELD)
    parse = partial(_state, box=box, problem=problem)
    points = np.array([state["x"] for state in right.states])
    states: list[State] = []
    strays = repeats = work_before = 0

    def call(_: Any) -> Any:
        return parameters.call(problem.arrays, deepcopy(problem.options))

    try:
        for state in readings(call, problem.x, parse, guard):
            repeats = repeats + 1 if states and same(state["x"], states[-1]["x"]) else 0
            nearest = points[np.argmin(np.abs(points - state["x"]).max(axis=1))]
            strays += not (problem.open_step or repeats or same(state["x"], nearest))
            states.append(state)
            is_slow, work_before = guard.total - work_before > SLOW_YIELD, guard.total
            is_lost = strays > MOST_STRAYS or repeats > MOST_REPEATS
            if is_lost or (is_slow and strays + repeats) or len(states) > 4 * len(points) + 50:
                distinct = _without_repeats(states)
                return Run([*distinct, distinct[-1]], guard.total)  # the repeat shows it stuck
    except (MethodError, Breakdown) as error:
        return Run(_without_repeats(states), guard.total, error)
    return Run(_without_repeats(states), guard.total, stopped=True)


def follows(right: Reference, run: Run) -> bool:
    """Whether the run takes the textbook's steps, and stops where it should."""
    if not run.stopped or not run.states:
        return False
    if right.problem.open_step:
        return _ends_well(right.problem, run)
    last = run.states[-1]
    ends = (end for end in right.states[right.fewest - 1 :] if ("ray" in end) <= ("ray" in last))
    in_step = _points_in_step(right, run.states) == len(_by_point(run.states))
    return in_step and any(same(last["x"], end["x"]) for end in ends)


def moves_rightly(right: Reference, run: Run) -> bool:
    """Whether the run's first move is the textbook's."""
    ours, yours = _by_point(right.states), _by_point(run.states)
    return min(len(ours), len(yours)) > 1 and same(yours[1][0]["x"], ours[1][0]["x"])


def _state(step: Any, box: Box, problem: LabProblem) -> State:
    """A copy of what the box compares, from one yield."""
    (m, n), state = problem.A.shape, State()
    standard = hasattr(box.function, "standard_form")
    weights = ["y", "z"] if standard else ["multipliers"]
    given = entries(step, ["x", "working", "mu", "ray", *weights])
    members = read_indices("working", given.get("working", []), n if standard else m)
    for key in given.keys() & {"x", *box.keys}:
        value = given[key]
        if key == "working":
            state[key] = frozenset(members.tolist())
        elif key == "mu":
            state[key] = read_floats(key, value).ravel()[0]
        elif key == "multipliers" and "working" in given and np.size(value) == len(members) < m:
            state[key] = np.bincount(members, read_floats(key, value).ravel(), m)
        elif key in ("y", "multipliers"):
            state[key] = read_vector(key, value, m, "row of A", finite=False)
        else:
            state[key] = read_vector(key, value, n, "variable", finite=False)
    if "ray" in state:
        state["ray"] /= np.linalg.norm(state["ray"])
    return state


def _agree(state: State, other: State) -> bool:
    return all(same(state[key], other[key]) for key in state.keys() & other.keys())


def _without_repeats(states: list[State]) -> list[State]:
    kept = states[:1]
    for state in states[1:]:
        if not (state.keys() <= kept[-1].keys() and _agree(state, kept[-1])):
            kept.append(state)
    return kept


def _by_point(states: list[State]) -> list[list[State]]:
    """The states in groups, one for each point that is visited."""
    groups: list[list[State]] = []
    for state in states:
        if not groups or not same(state["x"], groups[-1][-1]["x"]):
            groups.append([])
        groups[-1].append(state)
    return groups


def _skips_the_start(right: Reference, yours: list[State]) -> bool:
    """Whether the first yield comes after a move."""
    ours = _by_point(right.states)
    if not yours or len(ours) < 2 or same(yours[0]["x"], ours[0][0]["x"]):
        return False
    return same(ours[0][0]["x"], right.problem.x) or same(yours[0]["x"], ours[1][0]["x"])


def _points_in_step(right: Reference, yours: list[State]) -> int:
    """How many of the run's points are the textbook's, with values that the textbook has there.

    So a function may yield more or less often at one point, and may yield a new x before the rest
    of its state has caught up.
    """
    ours, groups = _by_point(right.states), _by_point(yours)
    first = int(_skips_the_start(right, yours))
    for k, group in enumerate(groups, first):
        if k == len(ours) or not same(group[0]["x"], ours[k][0]["x"]):
            return k - first
        allowed = ours[k] + (ours[k - 1][-1:] if k else [])
        for key, value in (item for state in group for item in state.items()):
            values = [state[key] for state in allowed if key in state]
            if values and not any(same(value, each) for each in values):
                return k - first
    return len(groups)


def _ends_well(problem: LabProblem, run: Run) -> bool:
    """Whether it stays in the region and on its working set, and ends at a KKT point."""
    qp, x = QP(problem.H, problem.c, A_ge=problem.A, b_ge=problem.b), run.states[-1]["x"]
    for state in run.states:
        slack = qp.slack(state["x"])
        if not slack.min() > -SAME or any(slack[i] > SAME for i in state.get("working", ())):
            return False
    return kkt_error(qp, x, estimate(qp, x)) <= 1


def locate(box: Box, right: Reference, run: Run, has_moved_rightly: bool) -> Difference:
    """Go through both runs together, and name the first quantity of the box that differs."""
    ours, yours = right.states, run.states
    if step := right.problem.open_step:
        run_itself = None if run.error else Quantity(step, "the run", goes_on)
        words = "not", "in the region and on W throughout, and end at a KKT point"
        whole = Transition(right.problem, ours[:1], yours, ours)
        return Difference(whole, run_itself, *words, run.error)
    k, yours = _parting(right, yours)
    expected = ours[k:]
    if not expected:  # it should have stopped by now
        k, yours = right.usual, [*ours[right.usual :], *yours]
    theirs = Transition(right.problem, ours[:k], yours, expected, has_moved_rightly)
    for quantity in box.quantities if yours or not run.error else []:
        if values := quantity.differs(theirs):
            return Difference(theirs, quantity, *values)
    return Difference(theirs, None, error=run.error)


def _parting(right: Reference, yours: list[State]) -> tuple[int, list[State]]:
    """How many of the textbook's states the run has matched, and its own states from there on."""
    ours, keys = right.states, {key for state in yours for key in state} | {"ray"}
    points, groups = _by_point(ours), _by_point(yours)
    first, in_step = int(_skips_the_start(right, yours)), _points_in_step(right, yours)
    k, rest = len(points[0]) * first, yours
    while k < len(ours):
        if rest and _agree(rest[0], ours[k]):
            rest = rest[1:]
        elif not (k and _looks_unchanged(ours[k], ours[k - 1], keys)):
            break
        k += 1

    # It only yields at other moments, if it goes on to more right points from there, or if its
    # next move carries the changes that the textbook yields on their own.
    last = first + in_step - 1
    arrival = sum(map(len, points[:last])) + 1
    caught_up = in_step and rest and len(rest[0]) > 1 and len(points[last]) > 1
    caught_up = caught_up and _agree(rest[0] | {"x": points[last][-1]["x"]}, points[last][-1])
    if in_step and (k < arrival - 1 or (k == arrival and caught_up)):
        rest = [state for group in groups[in_step:] for state in group]
        return (arrival + len(points[last]) - 1, rest) if rest else (arrival, [])
    return k, rest


def _looks_unchanged(state: State, before: State, keys: set[str]) -> bool:
    return all(key in before and same(state[key], before[key]) for key in keys & state.keys())
