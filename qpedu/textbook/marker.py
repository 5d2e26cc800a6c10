"""The mark by which a function asks `qpedu.solve` for its problem in standard form.

The files beside this one set the mark by hand, so that each of them runs with no other.
"""

from collections.abc import Callable
from typing import TypeVar

Function = TypeVar("Function", bound=Callable[..., object])


def standard_form(function: Function) -> Function:
    """Have `solve` pass this function Ax = b and x ≥ 0, in place of Ax ≥ b.

    Write `@qpedu.standard_form` above the `def` line. `solve` then adds the slack variables, and
    gives the answer in the problem's own variables.

    Parameters
    ----------
    function : callable
        A method f(H, c, A, b, x). If it also has parameters named `lb` and `ub`, its bounds are
        lb ≤ x ≤ ub instead of x ≥ 0.

    Returns
    -------
    callable
        The same function, with its attribute `standard_form` set to True.

    Examples
    --------
    >>> import qpedu
    >>> @qpedu.standard_form
    ... def look(H, c, A, b, x):
    ...     print(A, b)
    ...     yield x
    >>> qp = qpedu.QP(None, [1, 1], A_le=[[1, 2]], b_le=[4], lb=0)
    >>> result = qpedu.solve(qp, look)  # the row has gained a slack variable
    [[1. 2. 1.]] [4.]
    """
    function.standard_form = True
    return function
