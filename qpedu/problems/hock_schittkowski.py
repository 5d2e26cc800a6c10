"""The 14 quadratic programs in Table 1 of Liang, Ma and Qian. All but HS44 are convex.

They come from Hock and Schittkowski, *Test Examples for Nonlinear Programming Codes* (1981), and
from Schittkowski, *More Test Examples for Nonlinear Programming Codes* (1987).
"""

from typing import Any

import numpy as np

from qpedu.model.problem import QP


def _squares(M: Any, d: Any, **limits: Any) -> QP:
    """Minimize ‖Mx − d‖²."""
    M, d = np.array(M), np.array(d)
    return QP(2 * M.T @ M, -2 * d @ M, constant=d @ d, **limits)


def _hs51_to_53(first: list[int], b: int, **bounds: Any) -> QP:
    M = [[*first, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 1]]
    A = [[1, 3, 0, 0, 0], [0, 0, 1, 1, -2], [0, 1, 0, 0, -1]]
    return _squares(M, [0, 2, 1, 1], A_eq=A, b_eq=[b, 0, 0], **bounds)


def _hs118() -> QP:
    """Three sources meet a demand in each of five periods, and can change only so fast."""
    change = np.diff(np.eye(5), axis=0)
    return QP(
        np.diag([2e-4, 2e-4, 3e-4] * 5), [2.3, 1.7, 2.2] * 5,
        A=np.vstack([np.kron(change, source) for source in np.eye(3)]),
        row_lb=-7, row_ub=np.repeat([6, 7, 6], 4),
        A_ge=np.kron(np.eye(5), np.ones(3)), b_ge=[60, 50, 70, 85, 100],
        lb=[8, 43, 3] + [0] * 12, ub=[21, 57, 16] + [90, 120, 60] * 4,
    )  # fmt: skip


def _hs268() -> QP:
    D = np.array([
        [-74, 80, 18, -11, -4], [14, -69, 21, 28, 0], [66, -72, -5, 7, 1],
        [-12, 66, -30, -23, 3], [3, 8, -7, -4, 1], [4, -12, 4, 4, 0],
    ])  # fmt: skip
    A = [[-1] * 5, [10, 10, -3, 5, 4], [-8, 1, -2, -5, 3], [8, -1, 2, 5, -3], [-4, -2, 3, -5, 1]]
    return _squares(D, [51, -61, -56, 69, 10, -12], A_ge=A, b_ge=[-5, 20, -40, 11, -30])


def _hs392() -> QP:
    """The sales, then the output, of three products in five periods. Stock may not run out."""
    sales, output = np.eye(15, 30), np.eye(15, 30, 15)
    surplus = output - sales
    weights = np.array([5, 3, 4, 50, 30, 40, 62, 32, 42, 62, 42, 42, 62, 42, 42]) / 100
    H = sales.T @ np.diag([0.6, 0.2, 0.4] * 5) @ sales + surplus.T @ np.diag(weights) @ surplus
    gain = [1340, 690, 1225, 1230, 645, 1150, 1150, 585, 1150, 1130, 620, 1060, 1030, 570, 970]
    cost = [770, 385, 700, 690, 340, 625, 610, 295, 550, 550, 280, 480, 450, 230, 390]
    demand = [100, 280, 520, 180, 400, 400, 220, 450, 500, 150, 450, 630, 100, 400, 600]
    hours = np.kron(np.eye(5), [[0.6, 0.4, 0.1], [0.3, 0.1, 0.12], [0.36, 0.08, 0.06]])
    return QP(
        H, np.append(np.negative(gain), cost),
        A=np.vstack([sales, hours @ output]), row_ub=demand + [170, 170, 180] * 5,
        A_ge=np.kron(np.tri(5), np.eye(3)) @ surplus, b_ge=0, lb=0,
    )  # fmt: skip


_PROBLEMS = {
    "HS3": QP(2e-5 * np.array([[1, -1], [-1, 1]]), [0, 1], lb=[None, 0]),
    "HS21": QP(
        np.diag([0.02, 2]), [0, 0], A_ge=[10, -1], b_ge=10, lb=[2, -50], ub=50, constant=-100
    ),
    "HS28": _squares([[1, 1, 0], [0, 1, 1]], [0, 0], A_eq=[1, 2, 3], b_eq=1),
    "HS35": QP(
        [[4, 2, 2], [2, 4, 0], [2, 0, 2]], [-8, -6, -4], A_le=[1, 1, 2], b_le=3, lb=0, constant=9
    ),
    "HS44": QP(
        np.kron([[0, 1], [1, 0]], [[-1, 1], [1, -1]]), [1, -1, -1, 0],
        A_le=[[1, 2, 0, 0], [4, 1, 0, 0], [3, 4, 0, 0], [0, 0, 2, 1], [0, 0, 1, 2], [0, 0, 1, 1]],
        b_le=[8, 12, 12, 8, 8, 5], lb=0,
    ),
    "HS48": _squares(
        [[1, 0, 0, 0, 0], [0, 1, -1, 0, 0], [0, 0, 0, 1, -1]], [1, 0, 0],
        A_eq=[[1, 1, 1, 1, 1], [0, 0, 1, -2, -2]], b_eq=[5, -3],
    ),
    "HS51": _hs51_to_53([1, -1], 4),
    "HS52": _hs51_to_53([4, -1], 0),
    "HS53": _hs51_to_53([1, -1], 0, lb=-10, ub=10),
    "HS76": QP(
        [[2, 0, -1, 0], [0, 1, 0, 0], [-1, 0, 2, 1], [0, 0, 1, 1]], [-1, -3, 1, -1],
        A=[[1, 2, 1, 1], [3, 1, 2, -1]], row_ub=[5, 4], A_ge=[0, 1, 4, 0], b_ge=1.5, lb=0,
    ),
    "HS118": _hs118(),
    "HS224": QP(
        np.diag([4, 2]), [-48, -40], A=[[1, 3], [1, 3], [1, 1], [1, 1]],
        row_lb=[0, None, 0, None], row_ub=[None, 18, None, 8], lb=0, ub=6,
    ),
    "HS268": _hs268(),
    "HS392": _hs392(),
}  # fmt: skip

HOCK_SCHITTKOWSKI = {name: qp.replace(name=name) for name, qp in _PROBLEMS.items()}

# Their Table 1: the iterations and the final f, with three exponents given their lost minus sign.
LIANG_TABLE_1 = {
    "HS3": (8, 2.97113e-13), "HS21": (9, -99.96), "HS28": (8, 1.93287e-20),
    "HS35": (8, 0.111111184), "HS44": (8, -15.0), "HS48": (6, 3.27156e-15),
    "HS51": (5, 5.81852e-21), "HS52": (6, 5.326647564), "HS53": (7, 4.093023256),
    "HS76": (11, -4.68181818), "HS118": (12, 664.8205), "HS224": (7, -304.0),
    "HS268": (5, 4.87658e-17), "HS392": (9, -1.69888e7),
}  # fmt: skip
