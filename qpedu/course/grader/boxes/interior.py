"""The boxes of the methods that stay inside the inequalities."""

from dataclasses import replace

import numpy as np
from numpy.linalg import norm

from qpedu import textbook
from qpedu.course.grader.boxes.box import (
    SMALL,
    STANDARD,
    Box,
    moves,
    start,
    stays,
    stop,
    with_bounds,
)
from qpedu.course.grader.lab_problems import LabProblem, polygon, standard
from qpedu.course.grader.transition import (
    SAME,
    Quantity,
    Transition,
    direction,
    goes_on,
    same,
    signed_direction,
    yielded,
)
from qpedu.linalg.arrays import Vector


def _barrier_problems() -> list[LabProblem]:
    """Toward a wall from a large μ, and toward the centre from a small one, which is harder."""
    settings = [(20.0, 0.2), (0.5, 0.05), (3.0, 0.5)]
    return [
        polygon(seed, n).using(mu0=mu0, beta=beta, delta=0.3, mu_min=0.011)
        for (seed, n), (mu0, beta) in zip(SMALL, settings * len(SMALL), strict=False)
    ]


def _newton_or_next(t: Transition) -> str:
    return "to go on to the next μ" if stays(t) else "to take a Newton step"


def _within_one_mu(t: Transition) -> bool:
    return moves(t) and all(same(state["mu"], t.old["mu"]) for state in t.earlier[-2:])


BARRIER = Box(
    textbook.barrier,
    [
        "start strictly inside, with μ = μ₀",
        "while ‖∇B‖ > δμ, take a Newton step, halved until B falls by 1e−4 of what its slope says",
        "stop if μ is below its smallest value",
        "replace μ by βμ",
    ],
    ("mu",),
    [
        *start(1, "x", "mu"),
        Quantity(2, "the decision", goes_on, _within_one_mu),
        Quantity(2, "the decision", _newton_or_next, lambda t: not moves(t)),
        Quantity(2, "the direction of the Newton step", direction("x")),
        Quantity(2, "the new x", yielded("x")),
        stop(3),
        Quantity(4, "the new μ", yielded("mu")),
    ],
    _barrier_problems,
)


_DELTAS = {"x": direction("x"), "z": direction("z"), "y": signed_direction("y")}


def _primal_dual_problems(**options: float) -> list[LabProblem]:
    return [standard(seed, n).using(theta=0.9, tolerance=1e-3, **options) for seed, n in STANDARD]


def _primal_dual_moves(solve: int, move: int) -> list[Quantity]:
    return [
        *(Quantity(solve, f"the direction of Δ{key}", value) for key, value in _DELTAS.items()),
        *(Quantity(move, f"the new {key}", yielded(key)) for key in _DELTAS),
    ]


def _turns(t: Transition) -> bool:
    """Whether some direction is not the textbook's."""
    return any(Quantity(0, key, value).differs(t) for key, value in _DELTAS.items())


def _along_rows(t: Transition) -> Vector:
    change = t.problem.A @ t.change("x")
    size = np.abs(change).max()
    return change / size if size > SAME else np.zeros(len(change))


PATH_FOLLOWING = Box(
    textbook.path_following,
    [
        "start with y = 0, and every zⱼ equal to 1 plus the largest entry of |c + Hx|",
        "stop if the residuals are within the tolerance",
        "aim at μ = σxᵀz/n, and solve the primal-dual system",
        "move x by one step length, and y and z by another",
    ],
    ("y", "z"),
    [
        *start(1, "x", "y", "z"),
        stop(2),
        Quantity(3, "the direction of AΔx, which the system sets to b − Ax,", _along_rows, _turns),
        *_primal_dual_moves(3, 4),
    ],
    lambda: _primal_dual_problems(sigma=0.2),
    "tolerance",
)


def _fitted(columns: list[Vector], target: Vector) -> Vector | None:
    """The weights with which the columns make the target, if there are any."""
    matrix = np.column_stack(columns)
    if not np.isfinite(matrix).all():
        return None
    weights = np.linalg.lstsq(matrix, target)[0]
    return weights if norm(matrix @ weights - target) < 1e-8 * norm(target) else None


def _mehrotras_sigma(t: Transition) -> float | None:
    """The σ of a corrector that is right but for its σ. Its step lengths are unknowns too."""
    H, c, A, b, _ = t.problem.arrays
    x, y, z = (t.old[key] for key in "xyz")
    K = np.block([[H + np.diag(z / x), -A.T], [A, np.zeros((len(b), len(b)))]])
    dx = np.linalg.solve(K, -np.append(c + H @ x - A.T @ y, A @ x - b))[: len(x)]
    dz = -z - z / x * dx
    columns = [-z * t.change("x"), -x * t.change("z"), np.full(len(x), np.mean(x * z))]
    weights = _fitted(columns, x * z + dx * dz)
    return round(weights[2], 7) if weights is not None and weights[2] > SAME else None


def _linear_equations(t: Transition) -> str:
    """Whether Δ solves the two linear blocks, which the predictor and the corrector share."""
    H, c, A, b, _ = t.problem.arrays
    x, y, z = (t.old[key] for key in "xyz")
    dual = np.append(A.T @ t.change("y") + t.change("z"), np.zeros(len(b)))
    columns = [np.append(H @ t.change("x"), A @ t.change("x")), dual]
    holds = _fitted(columns, np.append(c + H @ x - z - A.T @ y, A @ x - b)) is not None
    return "satisfied" if holds else "not satisfied"


def _mehrotra_problems() -> list[LabProblem]:
    """From near the origin the predictor raises the mean product, so σ needs its cap."""
    problems = _primal_dual_problems()
    return [*problems, replace(problems[0], x=np.full(4, 0.1))]


MEHROTRA = Box(
    textbook.mehrotra,
    [
        *PATH_FOLLOWING.steps[:2],
        "form the matrix, and solve it with μ = 0 for the predictor",
        "choose σ from the mean product after the predictor",
        "solve again, for the corrector",
        PATH_FOLLOWING.steps[3],
    ],
    ("y", "z"),
    [
        *start(1, "x", "y", "z"),
        stop(2),
        Quantity(3, "the two linear blocks of the system", _linear_equations, _turns),
        Quantity(4, "σ", _mehrotras_sigma, _turns),
        *_primal_dual_moves(5, 6),
    ],
    _mehrotra_problems,
    "tolerance",
)


def _centring(t: Transition) -> float | None:
    """The σ of a direction that is right but for its σ."""
    lam, s = t.old["multipliers"], t.problem.A @ t.old["x"] - t.problem.b
    change = lam * (t.problem.A @ t.change("x")) + s * t.change("multipliers")
    weights = _fitted([-change, np.full(len(s), np.mean(s * lam))], s * lam)
    return None if weights is None else round(weights[1], 7)


def _has_pair(t: Transition) -> bool:
    return "multipliers" in t.old


def _potential_problems() -> list[LabProblem]:
    """Most trials are refused for leaving Ω⁰. On the chosen problems the potential has a say."""
    chosen = [(30, 2, 0.2), (27, 2, 0.5), (9, 2, 0.7), (28, 3, 0.5), (0, 3, 0.2), (6, 3, 0.2)]
    usual = [(seed, n, 0.5) for seed, n in SMALL[::2]]
    return [polygon(seed, n).using(sigma=sigma, epsilon=1e-3) for seed, n, sigma in chosen + usual]


POTENTIAL_REDUCTION = Box(
    textbook.potential_reduction,
    [
        "start at a pair (x, λ) in Ω⁰",
        "solve the Newton equations for Δx and Δλ",
        "take the first α of 2, 1, ½, … at which the potential falls by enough",
        "stop if the gap is small, or divide σ by ten after a long step",
    ],
    ("multipliers",),
    [
        *start(1, "x"),
        Quantity(1, "the first x in Ω⁰", yielded("x"), lambda t: not _has_pair(t)),
        Quantity(1, "the first λ", yielded("multipliers"), lambda t: not _has_pair(t)),
        stop(4),
        Quantity(4, "σ", _centring, lambda t: "multipliers" in t.earlier[-2]),
        Quantity(2, "the direction of Δx", direction("x")),
        Quantity(2, "the direction of Δλ", direction("multipliers")),
        Quantity(3, "the new x", yielded("x")),
        Quantity(3, "the new λ", yielded("multipliers")),
    ],
    _potential_problems,
    "epsilon",
)


def _next_subproblem(t: Transition) -> str | None:
    if "mu" not in t.new and t.later[1:]:
        return None  # only the last yield has no μ, so this function does not yield it at all
    if "mu" in t.new and same(t.new["mu"], t.old["mu"]):
        return "to keep this μ"
    return "to leave this μ"


def _is_newton_step(t: Transition) -> bool:
    return same(t.right.get("mu", 0.0), t.old["mu"])


def _is_last(t: Transition) -> bool:
    return len(t.textbook) == 1


def _barqp_problems() -> list[LabProblem]:
    """With δ, ν and ω large enough to matter."""
    options = dict(mu_final=0.02, beta=0.2, gamma=0.1, nu=0.05, delta=0.01)
    return [
        with_bounds(standard(seed, n), 6.0).using(
            mu0=(2.0, 0.05)[seed % 2],
            omega=(5.0, 0.02)[seed // 2 % 2],
            cold_start=n == 6,
            **options,
        )
        for seed, n in [*STANDARD, (8, 4), (13, 5)]  # on these two, y's step sways the search
    ]


BARQP = Box(
    textbook.barqp,
    [
        "start inside the bounds, with y = 0 and the first μ",
        "solve for the Newton direction (p, q)",
        "halve α until the merit function falls by enough, and move",
        "keep this μ until E has fallen by the factor γ",
        "lower μ to βμ, and search along β(Δx, Δy)",
        "extrapolate to μ = 0, and stop",
    ],
    ("y", "mu"),
    [
        *start(1, "x", "y", "mu"),
        Quantity(4, "the decision", _next_subproblem, lambda t: not _is_last(t)),
        Quantity(2, "the direction of p", direction("x"), _is_newton_step),
        Quantity(2, "the direction of q", direction("y"), _is_newton_step),
        Quantity(3, "the new x", yielded("x"), _is_newton_step),
        Quantity(3, "the new y", yielded("y"), _is_newton_step),
        Quantity(5, "the decision", lambda t: "to lower μ" if t.later[1:] else "to stop"),
        Quantity(6, "the last x", yielded("x"), _is_last),
        Quantity(6, "the last y", yielded("y"), _is_last),
        Quantity(5, "the new μ", yielded("mu")),
        Quantity(5, "the new x", yielded("x")),
        Quantity(5, "the new y", yielded("y")),
        stop(6),
    ],
    _barqp_problems,
)
