"""The boxes of the methods that search for the active constraints."""

from dataclasses import replace

import numpy as np
from numpy.linalg import norm

from qpedu import textbook
from qpedu.course.grader.boxes.box import (
    DIRECTION,
    SMALL,
    STANDARD,
    Box,
    moves,
    start,
    stays,
    stop,
    with_bounds,
)
from qpedu.course.grader.lab_problems import LabProblem, dome, polygon, standard
from qpedu.course.grader.transition import (
    SAME,
    Quantity,
    Transition,
    added,
    direction,
    dropped,
    goes_on,
    same,
    signed_direction,
    yielded,
)
from qpedu.linalg.arrays import Vector

ELASTIC = [(12, 2), (39, 2), (57, 2), (26, 3), (72, 3)]  # add-drop's W grows past n on these


def _lands_elsewhere(t: Transition) -> bool:
    return not same(t.new["x"], t.right["x"])


def _ratio_test(t: Transition) -> str | None:
    """What a ratio test ensures, whether or not the direction is right."""
    slack = t.problem.A @ t.new["x"] - t.problem.b
    held = t.old.get("working", frozenset()) & t.new.get("working", frozenset())
    if np.abs(slack[list(held)]).max(initial=0.0) > SAME:
        return None  # it has left a working constraint, which is the direction's doing
    if slack.min() < -SAME:
        return "outside it"
    if "working" in t.new and any(slack[i] > SAME for i in added(t)):
        return "not on the constraint that you add"
    return "where the ratio test stops it, in the region"


ACTIVE_SET = Box(
    textbook.active_set,
    [
        "solve for the step p and the multipliers λ",
        "move along p, and add the constraint that blocks",
        "drop the constraint with the most negative multiplier",
        "stop if p = 0 and no multiplier is negative",
    ],
    ("working",),
    [
        *start(0, "x", "working"),
        Quantity(2, "the new x", _ratio_test, _lands_elsewhere),
        Quantity(1, DIRECTION, direction("x")),
        Quantity(1, "the new x", yielded("x"), lambda t: bool(t.earlier) and not moves(t)),
        Quantity(1, "the decision", goes_on, moves),
        stop(4),
        Quantity(2, "the new x", yielded("x")),
        Quantity(2, "the constraint added", added),
        Quantity(3, "the constraint dropped", dropped),
    ],
    lambda: [polygon(seed, n, active=seed % (n + 1)) for seed, n in SMALL],
)


def _added_is_violated(t: Transition) -> str:
    slack = t.problem.A @ t.old["x"] - t.problem.b
    return "one that x violates" if slack[list(added(t))[0]] < 0 else "one that x satisfies"


def _is_elastic(t: Transition) -> bool:
    return len(t.right["working"]) > len(t.old["x"])


ADD_DROP = Box(
    textbook.add_drop,
    [
        "let W be empty, and let x solve Hx = −c",
        "find the slacks of the constraints outside W",
        "stop if no slack and no multiplier is negative",
        "add the constraint with the least slack, if that is negative",
        "drop the constraint with the least multiplier, if that is negative",
        "give D the entry 1/ρ for each member of W past the first n, where ρ = penalty·‖H‖",
        "solve for x and λ on the new working set",
    ],
    ("working", "multipliers"),
    [
        *start(1, "x", "working"),
        stop(3),
        Quantity(2, "the constraint that is added", _added_is_violated),
        Quantity(4, "the constraint added", added),
        Quantity(5, "the constraint dropped", dropped),
        Quantity(6, "the new x", yielded("x"), _is_elastic),
        Quantity(6, "the new λ", yielded("multipliers"), _is_elastic),
        Quantity(7, "the new x", yielded("x")),
        Quantity(7, "the new λ", yielded("multipliers")),
    ],
    lambda: [polygon(seed, n).using(penalty=40.0) for seed, n in SMALL + ELASTIC],
)


def _concave_problems() -> list[LabProblem]:
    """A large η leaves trial points inside. From the very top, any direction will do."""
    problems = [dome(seed, n).using(eta=4.0 if seed % 6 == 0 else 0.001) for seed, n in SMALL]
    last = problems[1]
    return [*problems, replace(last, c=-last.H @ last.x, open_step=3)]


CONCAVE = Box(
    textbook.concave,
    [
        "let W be empty",
        "at a vertex solve for λ, and stop or drop the most negative",
        "find the trial point, along the projected gradient",
        "move to the trial point, or as far toward it as the constraints allow",
        "add the constraint that blocks",
    ],
    ("working",),
    [
        *start(1, "x", "working"),
        stop(2),
        Quantity(2, "the constraint dropped", dropped),
        Quantity(4, "the new x", _ratio_test, _lands_elsewhere),
        Quantity(3, DIRECTION, direction("x")),
        Quantity(
            3, "the trial point", yielded("x"), lambda t: not t.right["working"] - t.old["working"]
        ),
        Quantity(4, "the new x", yielded("x")),
        Quantity(5, "the constraint added", added),
    ],
    _concave_problems,
)


def _between_tableaux(t: Transition) -> bool:
    """Whether the last pivot was one at which a slack left."""
    return bool(t.old["working"] - t.earlier[-2]["working"])


def _gives_a_ray(t: Transition) -> str:
    given = bool(t.later) and "ray" in t.new
    return "dict(x=x, ray=Δx), since nothing limits the step" if given else "not"


def _pivoting_problems() -> list[LabProblem]:
    """From vertices, and then a ray. From inside, the box allows any way to a first tableau."""
    vertices = [polygon(seed, n, active=n) for seed, n in SMALL]
    A = np.array([[1.0, 0], [0, 1], [-1, 2]])
    ray = LabProblem(
        np.diag([2.0, 0]), np.array([-5.0, -1]), A, np.array([0, 0, -1.0]), np.zeros(2)
    )
    return [*vertices, ray, *(replace(polygon(0, n), open_step=1) for n in (2, 3))]


def _hashim_problems() -> list[LabProblem]:
    """Also with an indefinite H: from vertices, and from the lowest point of a face."""
    problems = _pivoting_problems()
    for seed, n in SMALL:
        vertex, face = polygon(seed, n, active=n), polygon(seed, n, active=1)
        H = vertex.H - 1.3 * np.trace(vertex.H) / n * np.eye(n)
        problems.append(replace(vertex, H=H.round(1)))
        problems.append(replace(face, H=H.round(1), c=-H.round(1) @ face.x - 1.5 * face.A[-1]))
    return problems


DANTZIG_WOLFE = Box(
    textbook.dantzig_wolfe,
    [
        "find a complementary tableau",
        "stop, or let the slack with the most negative multiplier enter",
        "find the rates Δt",
        "find the variable that reaches zero first, and pivot",
        "if a slack has left, let its multiplier enter",
    ],
    ("working", "ray"),
    [
        *start(1, "x", "working"),
        Quantity(4, "the last yield", _gives_a_ray, lambda t: "ray" in t.right),
        Quantity(5, "the decision", goes_on, _between_tableaux),
        Quantity(5, "the constraint dropped", dropped, _between_tableaux),
        stop(2),
        Quantity(2, "the constraint dropped", dropped),
        Quantity(5, DIRECTION, direction("x"), _between_tableaux),
        Quantity(5, "the new x", yielded("x"), lambda t: _between_tableaux(t) and stays(t)),
        Quantity(3, DIRECTION, direction("x")),
        Quantity(4, "the new x", yielded("x")),
        Quantity(4, "the constraint added", added),
        Quantity(4, "the ray", yielded("ray")),
    ],
    _pivoting_problems,
)


def _reverses_on_a_nonconvex_f(t: Transition) -> bool:
    """Whether x moves straight against the textbook's, where σ decides which way it goes."""
    yours, right = t.change("x"), t.right["x"] - t.old["x"]
    against = same(-yours / norm(yours), right / norm(right))
    return against and np.linalg.eigvalsh(t.problem.H)[0] < 0


HASHIM = replace(
    DANTZIG_WOLFE,
    function=textbook.hashim,
    steps=[*DANTZIG_WOLFE.steps[:2], "find the rates, and their sign σ", *DANTZIG_WOLFE.steps[3:]],
    quantities=[
        *DANTZIG_WOLFE.quantities[:2],
        Quantity(3, DIRECTION, signed_direction("x"), _reverses_on_a_nonconvex_f),
        *DANTZIG_WOLFE.quantities[2:],
    ],
    problems=_hashim_problems,
)


def _equations_kept(t: Transition) -> Vector:
    residual = t.problem.A @ t.new["x"] - t.problem.b
    return np.where(np.abs(residual) < 1e-7, 0.0, residual)


REDUCED_GRADIENT = Box(
    textbook.reduced_gradient,
    [
        "solve for y, and find the reduced gradient z",
        "stop if no variable can go downhill",
        "choose the moves of the variables outside the basis",
        "let the basic variables follow, so that Ax = b still holds",
        "take the best step that the bounds allow",
        "exchange a basic variable that has reached a bound",
    ],
    ("y", "z", "working"),
    [
        *start(1, "x", "y", "z", "working"),
        stop(2),
        Quantity(4, "the new Ax − b", _equations_kept),
        Quantity(4, "the new x", yielded("x"), stays),
        Quantity(3, DIRECTION, direction("x")),
        Quantity(5, "the new x", yielded("x")),
        Quantity(6, "the nonbasic variables", yielded("working")),
        Quantity(6, "the y of the new basis", yielded("y")),
        Quantity(1, "the new z", yielded("z")),
    ],
    lambda: [
        with_bounds(standard(seed, n, feasible=True), 4.5).using(eta_opt=1e-3)
        for seed, n in [*STANDARD, (27, 5), (10, 6)]  # these two offer a choice of exchanges
    ],
    "eta_opt",
)
