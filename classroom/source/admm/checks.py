"""Checks for the ADMM assignment. Each draws its problems from the student's id."""

from collections.abc import Callable
from typing import Any

import numpy as np

import qpedu
from qpedu.course.feedback import Wrong, case, close, scalar, vector
from qpedu.course.marking import check, run, seeded, unpack
from qpedu.problems import cart

HORIZON, SECONDS = 8, 12
RELAXATION = 1.6
TOLERANCE = 1e-6


def first_state(student: str) -> np.ndarray:
    """The cart's position and velocity when the student takes the controls."""
    random = seeded(student, "cart")
    return np.array([random.uniform(-14, -9), random.uniform(0, 2)]).round(1)


def _problem(random: np.random.Generator, n: int) -> dict[str, np.ndarray]:
    """Its first row is an equality, its second has no lower limit, and x = 0 is feasible."""
    M = random.integers(-1, 2, (n, n))
    A = np.vstack([random.uniform(-1, 1, (n, n)).round(1), np.eye(n)])
    A[0, 0] = 1.0
    low, high = -random.uniform(0.5, 2, 2 * n).round(1), random.uniform(0.5, 2, 2 * n).round(1)
    low[0], high[0], low[1] = 0.0, 0.0, -np.inf
    c = random.choice([-1, 1], n) * random.uniform(3, 9, n).round(1)
    return dict(H=M.T @ M + np.eye(n), c=c, A=A, low=low, high=high)


def _solution(H: Any, c: Any, A: Any, low: Any, high: Any) -> qpedu.Result:
    return qpedu.solve(qpedu.QP(H, c, A=A, row_lb=low, row_ub=high), "active-set")


def _quick_problem(random: np.random.Generator, n: int) -> tuple[dict[str, Any], qpedu.Result]:
    """A problem and its solution, drawn again if the rows near a limit are nearly dependent.

    On those ADMM can take so many rounds that a right answer would look like an endless loop.
    """
    while True:
        problem = _problem(random, n)
        best, A = _solution(**problem), problem["A"]
        near = A[np.minimum(A @ best.x - problem["low"], problem["high"] - A @ best.x) < 0.02]
        if np.linalg.eigvalsh(near @ near.T)[0] > 0.02:
            return problem, best


@check
def one_round(function: Callable[..., Any], student: str) -> str:
    """Does function(H, c, A, low, high, z, y, rho) take one over-relaxed step?"""
    random = seeded(student, "one round")
    for n, rho in (2, 1.0), (3, 0.5), (4, 3.0):
        problem, (z, y) = _problem(random, n), random.normal(size=(2, 2 * n)).round(1)
        inputs = problem | dict(z=z, y=y, rho=rho)
        H, c, A, low, high = problem.values()
        answer = unpack(run(function, **inputs), "x", "z", "y")
        x = vector(answer[0], n, "Your x")
        new_z, new_y = vector(answer[1], 2 * n, "Your z"), vector(answer[2], 2 * n, "Your y")
        mixed = RELAXATION * A @ x + (1 - RELAXATION) * z
        if not close(c + H @ x, A.T @ (y - rho * (A @ x - z)), 1e-6):
            raise Wrong(f"{case(**inputs)}, your x does not solve the equation of step 1.")
        if not close(new_z, np.clip(mixed - y / rho, low, high), 1e-6):
            raise Wrong(f"{case(**inputs)}, your x is right, but your z is not: see steps 2 and 3.")
        if not close(new_y, y - rho * (mixed - new_z), 1e-6):
            raise Wrong(f"{case(**inputs)}, your x and z are right, but your y is not.")
    return "All three rounds were right."


def _rounds(function: Callable[..., Any], best: np.ndarray, **inputs: Any) -> float:
    """The count that a student's solver returns, if it has met the tolerance at the solution."""
    x, z, y, rounds = unpack(run(function, **inputs), "x", "z", "y", "the number of rounds")
    H, c, A = inputs["H"], inputs["c"], inputs["A"]
    x, z, y = vector(x, len(c), "Your x"), vector(z, len(A), "Your z"), vector(y, len(A), "Your y")
    for name, residual in ("Ax − z", A @ x - z), ("c + Hx − Aᵀy", c + H @ x - A.T @ y):
        if (size := np.abs(residual).max()) > 1.01 * TOLERANCE:
            raise Wrong(f"{case(**inputs)}, you stop with an entry of size {size:.2g} in {name}.")
    if np.abs(x - best).max() > 1e-3:
        raise Wrong(f"{case(**inputs)}, your x is {x.round(4)}, not {best.round(4)}.")
    return scalar(rounds, "Your number of rounds")


@check
def solver(function: Callable[..., Any], student: str) -> str:
    """Does function(H, c, A, low, high, z, y, rho, tolerance) solve problems, cold and warm?"""
    random = seeded(student, "solver")
    for n, rho in (2, 1.0), (4, 0.5), (7, 5.0):  # a small ρ makes Ax − z lag, a large one the other
        problem, best = _quick_problem(random, n)
        zeros, options = np.zeros(2 * n), dict(rho=rho, tolerance=TOLERANCE)
        cold = _rounds(function, best.x, **problem, z=zeros, y=zeros, **options)
        warm = _rounds(function, best.x, **problem, z=problem["A"] @ best.x, y=best.y, **options)
        if warm != 1 or cold < 2:
            counts = f"it counts {cold:g} rounds from zero, and {warm:g} from the solution"
            raise Wrong(f"{case(**problem)}, {counts}. From there one round should confirm it.")
        # With x turned round each residual has the other sign, so a missing `abs` shows.
        turned = problem | dict(c=-problem["c"], low=-problem["high"], high=-problem["low"])
        _rounds(function, -best.x, **turned, z=zeros, y=zeros, **options)
    return "It solved all six, and knew a solution when it was given one."


@check
def plan(function: Callable[..., Any], student: str) -> str:
    """Does function(state, horizon) give the cart's H, c, A, low and high?"""
    for horizon, state in (2, np.array([0.0, 1.2])), (HORIZON, first_state(student)):
        answer = run(function, state=state, horizon=horizon)
        H, c, A, low, high = map(np.asarray, unpack(answer, "H", "c", "A", "low", "high"))
        right, shown = cart.condensed(horizon).at(state), case(state=state, horizon=horizon)
        for name, found, expected in ("H", H, right.H), ("c", c, right.c):
            if found.shape != expected.shape or not close(found, expected):
                raise Wrong(f"{shown}, your {name} is {found.tolist()}, not {expected.tolist()}.")
        forces = seeded(student, "forces").normal(size=horizon)
        positions = cart.predict(state, forces)[1:, 0]
        above = np.append(cart.MOST_FORCE - forces, cart.WALL - positions)
        below = np.append(cart.MOST_FORCE + forces, np.full(horizon, np.inf))
        if A.shape != (2 * horizon, horizon):
            raise Wrong(f"{shown}, A needs a row for each force, and then one for each position.")
        if not close(A @ forces - low, below):
            raise Wrong(f"{shown}, low must be -MOST_FORCE for a force, -np.inf for a position.")
        if not close(high - A @ forces, above):
            raise Wrong(
                f"{shown}, your A and high do not give the upper limits. A position's limit is"
                " the room left to the wall if no force acts."
            )
    return "Both problems were right."


def _moved_on(values: np.ndarray) -> np.ndarray:
    """Each block of HORIZON values without its first, and ended with 0."""
    return np.pad(values.reshape(-1, HORIZON)[:, 1:], [(0, 0), (0, 1)]).ravel()


@check
def steering(function: Callable[..., Any], student: str, warm: bool) -> str:
    """Does function(solver, state, horizon, seconds) steer the cart, and warm-start if asked?"""
    calls: list[dict[str, Any]] = []
    state, states = first_state(student), []
    for _ in range(SECONDS):
        states.append(state)
        state = cart.move(state, qpedu.solve(cart.condensed(HORIZON).at(state), "active-set").x[0])
    problems = [cart.condensed(HORIZON).at(each) for each in states]
    results = [qpedu.solve(qp, "active-set") for qp in problems]

    def exact(H: Any, c: Any, A: Any, low: Any, high: Any, z: Any, y: Any) -> tuple[Any, ...]:
        """A stand-in for the student's solver, which looks up its answer and notes its start."""
        k = int(np.argmin([np.abs(qp.c - c).max() for qp in problems]))
        at_low, at_high, at_wall = results[k].y.reshape(3, -1)
        u, new_y = results[k].x, np.append(at_low - at_high, -at_wall)
        new_y += 1e-3 * np.arange(1, 2 * HORIZON + 1)  # most are 0, which would hide a wrong shift
        calls.append(dict(A=np.array(A), z=np.array(z), y=np.array(y), u=u, new_y=new_y))
        return u.copy(), A @ u, new_y.copy(), 1

    inputs = dict(solver=exact, state=states[0], horizon=HORIZON, seconds=SECONDS)
    path, rounds = unpack(run(function, **inputs), "the states", "the numbers of rounds")
    shown, right = case(**inputs), np.array([*states, state])
    if np.shape(path) != right.shape:
        raise Wrong(f"{shown}, your states have the shape {np.shape(path)}, not {right.shape}.")
    for second, (found, expected) in enumerate(zip(path, right, strict=True)):
        if not close(found, expected):
            both = f"{np.round(found, 3)}, not {expected.round(3)}"
            raise Wrong(f"{shown}, your state at second {second} is {both}.")
    if len(calls) != SECONDS or np.shape(rounds) != (SECONDS,):
        raise Wrong(f"{shown}, call the given solver once a second, and list each call's rounds.")
    for second, (before, call) in enumerate(zip(calls, calls[1:], strict=False), 1):
        if warm and not close(call["z"], call["A"] @ _moved_on(before["u"]), 1e-6):
            raise Wrong(f"At second {second}, z is not A times the last forces, moved on by one.")
        if warm and not close(call["y"], _moved_on(before["new_y"]), 1e-6):
            raise Wrong(f"At second {second}, y is not the last y, with each half moved on by one.")
    return "The cart followed the controller's path" + (", from warm starts." if warm else ".")
