"""How far (x, λ) is from the KKT conditions (Ponceleón, Lemma 2.2.1 and §2.5).

A point is measured twice, and must pass both times. The first test, in `kkt.py`, is in the user's
units, so that the answer is accurate as it is printed. The second is in the problem's own units, so
that no choice of units or of origin can make a wrong point look right.
"""

from dataclasses import dataclass

import numpy as np

from qpedu.judge.kkt import Errors, kkt_test
from qpedu.judge.scales import REAL, ScaledPoint, Scales
from qpedu.judge.tolerances import ACCURACY, SUM_ROUNDING, objective_unit
from qpedu.judge.units import cached_per_problem, like_units, own_units
from qpedu.linalg.arrays import TINY, Vector, largest
from qpedu.model.nonlinear import Problem, local_model
from qpedu.model.problem import QP

OWN_PRIMAL = 1e-6  # a violation, as a share of the problem's length
OWN_DUAL = 1e-5  # an entry of g − A'λ, or Σ|λᵢsᵢ|, as a share of g's size or of f's variation
OWN_OBJECTIVE = 2e-7  # the error in f, as a share of its variation
MOST_LENIENT = 100.0  # as if the length were ten times what it is
LONG_WAY = 100.0  # curvature usually ends a slope well within that length
ROUGH_MARGIN = 0.1  # a digit to spare, since rough scales may be too large
OBJECTIVE_MARGIN = 0.5  # what a method aims at, since f may be small beside its variation


@dataclass(frozen=True, eq=False)
class Measurement:
    """The errors in both sets of units. The second test is made only if the first may pass."""

    given: Errors
    own: Errors = Errors(0.0, 0.0, 0.0)
    scales: Scales | None = None
    leniency: float = 1.0  # the judge lets the own errors be this large. A method aims lower.

    @property
    def errors(self) -> Errors:
        """The worse of each."""
        own = (error / self.leniency for error in self.own)
        return Errors(*map(max, self.given, own))

    @property
    def beside_aim(self) -> float:
        """The worst own error, over what a method aims at."""
        return max(self.own.primal, self.own.dual, self.own.gap / OBJECTIVE_MARGIN)

    @property
    def passes_with_margin(self) -> bool:
        """Whether it passes, with a digit to spare if the scales are only rough."""
        rough = self.scales is None or self.scales.error is None
        return max(self.given) <= 1 and self.beside_aim <= (ROUGH_MARGIN if rough else 1)

    @property
    def remaining(self) -> float:
        """What a method drives down. The second test is strict, so it needs less of a margin."""
        own = self.beside_aim
        return max(*self.given, own if own > 1 else own**3)


def kkt_errors(problem: Problem, x: Vector, multipliers: Vector) -> Errors:
    """The errors in feasibility, in stationarity and in f, each as a multiple of its tolerance."""
    return measure(problem, x, multipliers).errors


def kkt_error(problem: Problem, x: Vector, multipliers: Vector) -> float:
    """The worst of the three errors."""
    return max(kkt_errors(problem, x, multipliers))


def measure(problem: Problem, x: Vector, multipliers: Vector) -> Measurement:
    """Both tests. The last answer is kept, since a method and then the judge ask the same."""
    if not isinstance(problem, QP):
        return _measure(problem, x, multipliers)
    legal = np.where(problem.constraints.equality, multipliers, np.maximum(multipliers, 0.0))
    kept = _latest(problem)
    point = np.append(x, legal).tobytes()
    if point not in kept:
        kept.clear()
        kept[point] = _measure(problem, x, legal)
    return kept[point]


@cached_per_problem
def _latest(qp: QP) -> dict[bytes, Measurement]:
    return {}


@np.errstate(all="ignore")  # data that overflow give NaN, which passes no test
def _measure(problem: Problem, x: Vector, multipliers: Vector) -> Measurement:
    qp = local_model(problem, x, multipliers)
    exact = qp is problem
    unit = objective_unit(qp) if exact else 1.0
    first = kkt_test(qp, x, multipliers, unit)
    primal, dual, _ = first.errors
    residual, allowed = first.residual, first.allowed
    estimate = first.complementarity + abs(residual @ x)  # (2.5.8)
    if not max(first.errors) <= 1:
        return Measurement(_errors(primal, dual, estimate / allowed.gap))

    view = ScaledPoint(qp, x, first.lam, exact)
    scales = view.scales()
    if scales.error is None:
        dual = largest((np.abs(residual) + allowed.doubt) / allowed.cautious_residual)
        # A slope that is left over may go on for the problem's whole length.
        left_over = np.maximum(np.abs(residual) - _residual_noise(view) / view.units.variable, 0.0)
        estimate = max(estimate, float(left_over @ scales.variable_length) / LONG_WAY)
    else:  # the true error in f is known, which residuals can hide or overstate
        estimate = max(first.complementarity, scales.error)
    own = _own_errors(view, scales, residual)
    given = _errors(primal, dual, estimate / allowed.gap)
    return Measurement(given, own, scales, _leniency(qp, scales, unit))


def _leniency(qp: QP, scales: Scales, unit: float) -> float:
    """A constraint that is only just inactive, or only just active, makes the length very short.

    In units that look well chosen, that should not fail an answer that has the usual digits.
    """
    if scales.error is None or not (like_units(qp) == 1).all():
        return 1.0
    return float(np.clip(unit / scales.variation, 1.0, MOST_LENIENT if scales.measured else np.inf))


def is_feasible(qp: QP, x: Vector) -> bool:
    """Whether x satisfies the constraints, in the user's units and in the problem's own."""
    return way_inside(qp, x) is not None


@np.errstate(all="ignore")
def way_inside(qp: QP, x: Vector) -> Vector | None:
    """How far each variable may have to move for x to be exactly feasible. None if too far."""
    limits = qp.constraints
    if not limits.feasible(x):
        return None
    if not limits.violation(x).any():
        return np.zeros(qp.n)
    view = ScaledPoint(qp, x, np.zeros(len(limits)), exact=True, objective=False)
    scales = view.scales()
    if not scales.found or scales.unresolved or not _own_primal_error(view, scales) <= 1:
        return None
    if scales.correction is None:
        return OWN_PRIMAL * scales.variable_length
    return np.abs(scales.correction)


def violated_constraints(qp: QP, x: Vector) -> Vector:
    """The indices of the constraints to blame if x is not feasible."""
    limits = qp.constraints
    violation = limits.violation(x)
    plainly = np.flatnonzero(violation > limits.tolerance(x))
    if len(plainly) or is_feasible(qp, x):
        return plainly
    distance = violation / own_units(qp).constraint
    return np.flatnonzero(distance > ACCURACY * distance.max())


def active_constraints(qp: QP, x: Vector) -> Vector:
    """The indices of the constraints on which x lies, to the accuracy of the first test."""
    return np.flatnonzero(np.abs(qp.slack(x)) <= qp.constraints.tolerance(x))


def _own_errors(view: ScaledPoint, scales: Scales, residual: Vector) -> Errors:
    """The second test. Where there is no KKT point nearby, or rounding hides it, nothing passes."""
    primal = _own_primal_error(view, scales)
    if not scales.found or scales.unresolved:
        return Errors(primal, 0.0, np.inf)
    units = view.units
    allowed = OWN_DUAL * scales.slope[units.variable_part] + _residual_noise(view)
    dual = largest(residual * units.variable / (allowed + TINY))

    lam = np.abs(view.own_lam)
    complementarity = lam @ np.maximum(np.abs(view.s) - REAL * view.s_noise, 0.0)
    if scales.error is None:
        error = complementarity
    elif view.exact:
        error = max(scales.error, complementarity * OWN_OBJECTIVE / OWN_DUAL)
    else:  # an NLP's model may be quite flat at x, with no variation to compare λ's with
        error = scales.error
    return _errors(primal, dual, error / (OWN_OBJECTIVE * scales.variation + TINY))


def _residual_noise(view: ScaledPoint) -> Vector:
    """The rounding error in g − A'λ, in the problem's own units."""
    normal_terms = view.qp.constraints.combine_magnitudes(view.lam) * view.units.variable
    return REAL * view.g_noise + SUM_ROUNDING * normal_terms


def _own_primal_error(view: ScaledPoint, scales: Scales) -> float:
    violation = np.where(view.qp.constraints.equality, np.abs(view.s), np.maximum(-view.s, 0.0))
    allowed = OWN_PRIMAL * scales.length[view.units.constraint_part] + REAL * view.s_noise
    return largest(violation / (allowed + TINY))


def _errors(*errors: float) -> Errors:
    return Errors(*(np.inf if np.isnan(error) else float(error) for error in errors))
