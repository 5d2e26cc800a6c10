"""Checks for lesson 13."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qpedu.course.exercises.linearizations import (
    direction,
    linearization,
    primal_overshoots,
    schur_solve,
)
from qpedu.course.feedback import (
    Wrong,
    attempt,
    case,
    check,
    close,
    scalar,
    to_decimals,
    vector,
)
from qpedu.course.scenes.primal_dual import RADIUS, SIGMAS, primal_dual_iterates
from qpedu.model.problem import QP
from qpedu.model.text import decimal, listing, point

__all__ = [
    "boldest_sigma",
    "linearization",
    "newton_step",
    "predicted_sigma",
    "primal_overshoots",
    "schur_solve",
    "wide_step",
]

WIDE, CUT = 0.1, 0.9  # the least product beside the mean, and the ratio of one trial to the last


@check
def newton_step(qp: QP, x: Any, mu: float, answer: Any) -> str:
    """Is this the primal-dual Δx, to two decimals, with x ≥ 0 alone and with z = c + Hx?"""
    x, dx = vector(x, qp.n), vector(answer, qp.n)
    z, right = qp.gradient(x), direction(qp, x, mu, "primal-dual")
    if not to_decimals(dx, right):
        if to_decimals(dx, direction(qp, x, mu, "primal")):
            raise Wrong("That is the barrier method's step. Ours has z/x where it has μ/x².")
        aimed = x * z + z * dx + x * (qp.H @ dx)
        raise Wrong(f"With Δz = HΔx, that makes xz + zΔx + xΔz = {point(aimed)}, and not μ.")
    after = (x + right) * qp.gradient(x + right)
    return f"The products go from {point(x * z)} to {point(after, 3)}: they miss μ by ΔxΔz."


@check
def predicted_sigma(x: Any, z: Any, dx: Any, dz: Any, answer: Any) -> str:
    """Are these the predictor's two step lengths and Mehrotra's σ, to three decimals?"""
    x, z, dx, dz = (np.asarray(each, dtype=float) for each in (x, z, dx, dz))
    found = vector(answer, 3)
    primal, dual = (1 / max(1.0, (-dv / v).max()) for v, dv in ((x, dx), (z, dz)))
    for name, v, dv, length, right in ("x", x, dx, found[0], primal), ("z", z, dz, found[1], dual):
        if not to_decimals(length, right, 3):
            rule = "Go to the first bound, with θ = 1, or take a step of 1 if that is shorter."
            raise Wrong(f"Your step length takes {name} to {point(v + length * dv)}. {rule}")
    share = (x + primal * dx) @ (z + dual * dz) / (x @ z)
    if not to_decimals(found[2], min(1.0, share**3), 3):
        hint = "Divide the mean product after those steps by the present one, and cube the result."
        raise Wrong(f"The step lengths are right, but σ is not. {hint}")
    return f"The predictor would leave the share {decimal(share, 3)} of the mean product."


@check
def wide_step(function: Callable[..., Any]) -> str:
    """Does function(x, z, dx, dz) find the first of 1, 0.9, … in the wide neighbourhood?"""
    x, z = np.array([1.0, 2.0, 1.0]), np.array([2.0, 1.0, 3.0])
    directions = [
        ([-0.9, -1.8, -0.9], [-0.4, -0.2, -0.6]),  # every product falls a long way, together
        ([-1.3, -0.2, 0.1], [0.5, -0.3, -1.0]),  # a variable meets its bound
        ([-0.98, 0.0, 0.1], [0.0, -0.1, -0.3]),  # inside the bounds, but one product is too small
        ([-2.1, -0.2, 0.0], [-4.4, 0.1, -0.5]),  # a pair turns negative, with a positive product
    ]
    for dx, dz in np.array(directions):
        inputs = dict(x=x, z=z, dx=dx, dz=dz)
        found = scalar(attempt(function, **inputs), "Your step length")
        right = next(a for a in CUT ** np.arange(99) if _is_wide(x + a * dx, z + a * dz))
        if not close(found, right):
            new_x, new_z = x + found * dx, z + found * dz
            fault = f"That gives x = {point(new_x)} and z = {point(new_z)}, which is outside."
            if _is_wide(new_x, new_z):
                fault = f"The first trial that passes is {decimal(right)}."
            raise Wrong(f"{case(**inputs)}, you return {decimal(found)}. {fault}")
    return "With that rule for its step length, path following is called a long-step method."


def _is_wide(x: np.ndarray, z: np.ndarray) -> bool:
    return bool(min(*x, *z) > 0 and (x * z).min() >= WIDE * np.mean(x * z))


@check
def boldest_sigma(answer: Any) -> str:
    """Is this the slider's least σ that keeps the chase in the neighbourhood, and its steps?"""
    sigma, steps = vector(answer, 2)
    runs = {each: primal_dual_iterates(each) for each in SIGMAS}
    farthest = {each: max(point.distance for point in run) for each, run in runs.items()}
    if sigma not in runs:
        raise Wrong(f"The slider offers {listing(SIGMAS)}.")
    if farthest[sigma] > RADIUS:
        raise Wrong(f"With that σ, δ reaches {decimal(farthest[sigma], 3)}.")
    if any(each < sigma and farthest[each] <= RADIUS for each in SIGMAS):
        raise Wrong("That run stays inside, but so does one with a smaller σ.")
    if steps != len(runs[sigma]) - 1:
        raise Wrong("That is the σ. For the steps, move the step slider to its end.")
    cautious = len(runs[SIGMAS[-1]]) - 1
    return f"δ reaches {decimal(farthest[sigma], 2)}. The theorem's σ takes {cautious} steps."
