"""Complementary pivoting: the Dantzig–Wolfe method, and Hashim's extension of it to any QP.

Hashim, *An Algorithm for General Quadratic Programming*, §2 and §4. They differ only in σ.
"""

import numpy as np

from qpedu.errors import Stalled
from qpedu.judge.certificates import feasible_point
from qpedu.linalg.arrays import Vector, dense, largest
from qpedu.linalg.nullspace import WorkingSet
from qpedu.methods.common.choices import Chooser, by_the_rule
from qpedu.methods.common.ratio_test import CycleGuard
from qpedu.methods.common.working_set import GRADIENT_ROUNDING
from qpedu.methods.pivoting.steps import PivotColumn, PivotRow, PivotStep
from qpedu.methods.pivoting.tableau import Column, KKTEquations, Rule, Tableau
from qpedu.model.problem import QP
from qpedu.model.text import listing, point, symbol
from qpedu.trace import Steps

CLEARLY_CURVED = 1e3  # times the flat curvature: with less, the first basis is nearly singular


def pivoting(qp: QP, x0: Vector | None, rule: Rule, safeguards: bool, choose: Chooser) -> Steps:
    """Pivot until the tableau is complementary and no multiplier is negative."""
    T, note = first_tableau(qp, x0)  # (a)
    guard = CycleGuard(safeguards)
    yield PivotStep.at(T, rule, guard, move="start", note=note)
    while True:
        q = T.q  # if there is one, Part 2: change λ_p, where s_p has just left the basis
        if q is None:  # Part 1: increase s_q
            q = T.most_negative(guard.least_index)  # (b), (c)
            if q is None:
                return
            if q < len(qp.constraints):  # a real constraint, not a temporary one
                inequalities = [i for i in T.working.tolist() if not qp.constraints.equality[i]]
                q = choose(PivotColumn(q, inequalities, T.values[1]))
        column = T.column(q)  # (4.2), (4.5)
        sigma = rule(T, q, column)
        test = T.first_to_vanish(q, column, sigma)  # (4.3), (4.4), (4.6), (4.7)
        p = choose(PivotRow(**vars(test), multiplier=T.equations.name("λ", q)))
        how = dict(q=q, driver=T.driver(q), column=column, sigma=sigma, ratios=test.ratios)
        if p is None and np.isinf(test.full):
            yield PivotStep.at(T, rule, guard, move="ray", ray=sigma * column.x, **how)
            raise Stalled("Nothing was found to block the change, so there is no pivot.")
        dropped = q if T.q is None and q < len(qp.constraints) else None
        T = T.pivot(q, p)  # (d), (g)
        if T.q is None:
            guard.visit(qp.f(T.values[0]), list(T.held))
        alpha = test.full if p is None else test.ratios[p]
        how |= dict(direction=sigma * column.x, alpha=alpha, added=p, dropped=dropped)
        yield PivotStep.at(T, rule, guard, move="pivot", **how)


def downhill(T: Tableau, q: int, column: Column) -> int:
    """Hashim's σ. Go against f's slope, λ_q·Δs_q by (3.9); if Δs_q = 0, take λ_q toward 0."""
    lam = T.values[1]
    rate = column.alpha if column.alpha != 0 else column.beta
    return 1 if lam[q] * rate <= 0 else -1


def classical(T: Tableau, q: int, column: Column) -> int:
    """Dantzig and Wolfe's σ: a multiplier that enters the basis always rises."""
    return downhill(T, q, column) if T.q is None else 1


def dantzig_wolfe(
    qp: QP, x0: Vector | None = None, *, safeguards: bool = True, choose: Chooser = by_the_rule
) -> Steps:
    """The method of §2, for a convex f. Without `safeguards` nothing prevents cycling."""
    return pivoting(qp, x0, classical, safeguards, choose)


def hashim(
    qp: QP, x0: Vector | None = None, *, safeguards: bool = True, choose: Chooser = by_the_rule
) -> Steps:
    """The method of §4, for any f. Without `safeguards` nothing prevents cycling."""
    return pivoting(qp, x0, downhill, safeguards, choose)


def first_tableau(qp: QP, x0: Vector | None) -> tuple[Tableau, str]:
    """A complementary tableau at a feasible point, and a sentence on how it was found.

    One exists at a vertex, and at an isolated stationary point of a face. Any other point is made
    a vertex by temporary constraints.
    """
    limits = qp.constraints
    x = np.clip(0.0, qp.lb, qp.ub) if x0 is None else x0
    words = ""
    if not limits.feasible(x):
        words = f"{point(x)} is outside the region, so scipy's linprog found a point in it. "
        found = feasible_point(qp)
        if found is None:
            raise Stalled("Pivoting needs a feasible start, and scipy's linprog found none.")
        x = found

    W = WorkingSet(qp.H)
    normals = dense(limits.A)
    for i in [*np.flatnonzero(limits.equality), *limits.active(x)]:
        W.add(int(i), normals[i])
    g = qp.gradient(x)
    stationary = largest(g @ W.Z) <= GRADIENT_ROUNDING * (largest(g) + largest(qp.c))
    isolated = stationary and (np.abs(W.curvatures()[0]) > CLEARLY_CURVED * W.flat).all()
    kind = "a stationary point of its face" if W.Z.size else "a vertex"
    pinned: list[int] = []
    if not isolated:
        while W.Z.size:
            pinned.append(int(np.argmax((W.Z**2).sum(axis=1))))  # the variable that is freest
            W.add(len(limits) + len(pinned) - 1, np.eye(1, qp.n, pinned[-1])[0])
    if pinned:
        kind = f"made a vertex by holding {listing(symbol(qp.names[j]) for j in pinned)} for now"
    T = Tableau(KKTEquations(qp, x, pinned), tuple(W.members))
    return T, f"{words}Start at {point(x)}, {kind}, with a complementary tableau."
