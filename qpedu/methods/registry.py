"""The table of the methods that `solve` takes by name, and the check of their options."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from inspect import signature
from numbers import Real
from typing import Any

from qpedu.errors import QPError, unknown
from qpedu.judge.curvature import convex, convex_everywhere
from qpedu.linalg.curvature import definite, semidefinite
from qpedu.model.nonlinear import Problem
from qpedu.model.problem import QP
from qpedu.trace import Steps

KINDS: dict[str, Callable[[QP], bool]] = {
    "any QP": lambda qp: True,
    "positive definite H": lambda qp: definite(qp.H),
    "positive semidefinite H": convex_everywhere,
    "negative semidefinite H": lambda qp: semidefinite(-qp.H),
    "H positive semidefinite on the null space of the equalities": convex,
}
ANY, DEFINITE, CONVEX, CONCAVE, REDUCED_CONVEX = KINDS
SHARED = ("x0", "max_iter", "time_limit", "force", "callback")  # the options of `solve` itself


@dataclass(frozen=True)
class Method:
    """What a method is, where it comes from, and which problems it takes."""

    code: str  # "module.function" under qpedu.methods: a generator of steps
    description: str
    source: str
    takes: str  # one of KINDS
    most_variables: int
    most_constraints: int
    interior: bool = False  # its number of steps hardly grows with the problem
    nonlinear: bool = False  # it takes an NLP too

    @property
    def run(self) -> Callable[..., Steps]:
        """The generator, called as run(problem, x0, **options)."""
        file, _, function = self.code.rpartition(".")
        return getattr(import_module(f"qpedu.methods.{file}"), function)

    @property
    def options(self) -> dict[str, object]:
        """The method's keyword options, with their defaults."""
        every = signature(self.run).parameters.values()
        return {each.name: each.default for each in every if each.kind is each.KEYWORD_ONLY}

    def too_large(self, problem: Problem) -> bool:
        """Whether the problem is past this method's size limit."""
        qp = problem.linear
        return problem.n > self.most_variables or qp.constraint_count > self.most_constraints

    def suits(self, problem: Problem) -> bool:
        """Whether the problem is of the kind that this method is meant for."""
        return KINDS[self.takes](problem) if isinstance(problem, QP) else self.nonlinear


SPARSE = 2_000_000, 6_000_000  # the most variables and constraints for sparse factors

METHODS = {
    "active-set": Method(
        "active_set.method.active_set",
        "Primal active-set method with inertia control",
        "Ponceleón §2.6",
        ANY,
        2000,
        10_000,
    ),
    "add-drop": Method(
        "add_drop.method.add_drop",
        "Starts outside the region; adds and drops in one step",
        "Oh, Algorithm 2.1",
        DEFINITE,
        2000,
        10_000,
    ),
    "concave": Method(
        "concave.method.concave",
        "Slides to a vertex, then walks along edges",
        "Oh, Algorithm 3.1",
        CONCAVE,
        2000,
        10_000,
        nonlinear=True,
    ),
    "dantzig-wolfe": Method(
        "pivoting.method.dantzig_wolfe",
        "Complementary pivoting on a tableau",
        "Hashim §2",
        CONVEX,
        300,
        1200,
    ),
    "hashim": Method(
        "pivoting.method.hashim",
        "Dantzig–Wolfe, with multipliers that may also fall",
        "Hashim §3–4",
        ANY,
        300,
        1200,
    ),
    "reduced-gradient": Method(
        "reduced_gradient.method.reduced_gradient",
        "A sparse basis, and CG on the free variables",
        "Tůma",
        ANY,
        20_000,
        60_000,
    ),
    "barrier": Method(
        "barrier.method.barrier",
        "Newton's method on a sequence of barrier functions (BARALG)",
        "Ponceleón ch. 3",
        ANY,
        500,
        2500,
        interior=True,
        nonlinear=True,
    ),
    "barqp": Method(
        "barqp.method.barqp",
        "Single-phase primal barrier method in standard form",
        "Ponceleón ch. 4 and 8",
        ANY,
        *SPARSE,
        interior=True,
    ),
    "path-following": Method(
        "path_following.path_following",
        "Newton's method on five forms of xz = μ",
        "Ponceleón ch. 6",
        REDUCED_CONVEX,
        *SPARSE,
        interior=True,
    ),
    "potential-reduction": Method(
        "potential_reduction.potential_reduction",
        "Armijo steps down a potential function",
        "Liang, Ma and Qian",
        CONVEX,
        20_000,
        60_000,
        interior=True,
    ),
    "mehrotra": Method(
        "mehrotra.mehrotra",
        "Predictor–corrector on the primal-dual equations",
        "Mehrotra's scheme, on Ponceleón's (6.4.1)",
        CONVEX,
        *SPARSE,
        interior=True,
    ),
}


def checked_options(
    name: str, run: Callable[..., Any], defaults: dict[str, object], given: dict[str, Any]
) -> dict[str, Any]:
    """The options, with any kind of number made a float where the method takes one."""
    checked = {}
    for key, value in given.items():
        if key not in defaults:
            raise unknown(f"option for {name}:", key, [*defaults, *SHARED])
        declared = signature(run).parameters.get(key)
        optional_float = declared is not None and declared.annotation == float | None
        if isinstance(defaults[key], float) or (optional_float and value is not None):
            if not isinstance(value, Real) or value != value:
                raise QPError(f"{key} must be a number, not {value!r}.")
            value = float(value)
        checked[key] = value
    return checked
