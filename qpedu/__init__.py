"""Quadratic programming, one visible step at a time."""

from qpedu.errors import NotApplicable, QPError
from qpedu.problem import QP

__all__ = ["QP", "NotApplicable", "QPError"]
