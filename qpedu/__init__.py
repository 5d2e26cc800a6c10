"""Quadratic programming, one visible step at a time.

To learn how the methods work, read `qpedu.textbook`. The rest of the package serves it.
The pictures and widgets are imported when first used, so that solving does not wait for them.
"""

from importlib import import_module
from typing import Any

from qpedu import _compat  # noqa: F401  first, so that it sees every import that follows
from qpedu.errors import NotApplicable, QPError
from qpedu.methods.registry import METHODS
from qpedu.model.nonlinear import NLP, Smooth
from qpedu.model.problem import QP
from qpedu.result import Result
from qpedu.solve import solve, solve_qp
from qpedu.textbook.marker import standard_form
from qpedu.trace import Step

_ON_DEMAND = {
    "CentralPath": "analysis.central_path",
    "read": "model.formats",
    "write": "model.formats",
    "variables": "model.modeling",
    "kkt_points": "analysis.all_kkt_points",
    "optimality_report": "analysis.optimality",
    "homework": "problems.homework",
    "plot": "views",
    "save": "views.saving",
    "trial": "course.grader.run",
    "check_method": "course.grader.check_method",
    "explore": "views.widgets",
    "playground": "views.widgets",
}
_PACKAGES = ("analysis", "course", "problems", "teaching", "textbook", "views")

__all__ = [
    "METHODS",
    "NLP",
    "QP",
    "NotApplicable",
    "QPError",
    "Result",
    "Smooth",
    "Step",
    "solve",
    "solve_qp",
    "standard_form",
    *_ON_DEMAND,
]


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"qpedu.{name}")
    if name in _ON_DEMAND:
        return getattr(import_module(f"qpedu.{_ON_DEMAND[name]}"), name)
    raise AttributeError(f"module 'qpedu' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
