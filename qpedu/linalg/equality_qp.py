"""A strictly convex QP whose equality constraints come and go, re-solved in O(n²) each time."""

import numpy as np
import scipy.linalg as la

from qpedu.arrays import Vector
from qpedu.linalg.nullspace import DEPENDENT


class EqualityQP:
    """Minimize c'x + x'Hx/2 subject to Ax = b, where the rows of A belong to the `members`.

    The KKT matrix is held as two factors: J, with J'HJ = I, and the upper triangle R = J'A'.
    In the coordinates v of x = Jv the contours of f are spheres, and the constraints involve
    only the first few coordinates. Rotating the columns of J keeps both of those true.
    """

    def __init__(self, H: np.ndarray, c: Vector) -> None:
        self.J = np.asfortranarray(la.lapack.dtrtri(la.cholesky(H, check_finite=False))[0])
        self.R = np.zeros_like(self.J)
        self.c, self.b, self.members = c, np.zeros(0), np.zeros(0, dtype=np.int32)

    def add(self, member: int, normal: Vector, limit: float) -> bool:
        """Add the constraint normal'x = limit, unless its normal depends on the members'."""
        t, w = len(self.members), normal @ self.J
        u, free = w[t:].copy(), self.J[:, t:]
        if (squared := u @ u) <= DEPENDENT**2 * (w @ w):
            return False
        w[t], w[t + 1 :] = -np.copysign(squared**0.5, u[0]), 0.0
        u[0] -= w[t]  # the reflection in u leaves one free column that meets the new normal
        la.blas.dger(-2 / (u @ u), free @ u, u, a=free, overwrite_a=True)
        self.R[:, t], self.b = w, np.concatenate([self.b, [limit]])
        self.members = np.concatenate([self.members, [member]], dtype=np.int32)
        return True

    def drop(self, member: int) -> None:
        """Remove a constraint. Givens rotations make R triangular again."""
        t, kept = len(self.members), self.members != member
        self.J, self.R[:, : t - 1] = la.qr_delete(
            self.J, self.R[:, :t], kept.argmin(), which="col", overwrite_qr=True, check_finite=False
        )
        self.members, self.b = self.members[kept], self.b[kept]

    def solve(self) -> tuple[Vector, Vector]:
        """The minimizer x, and one multiplier a member: c + Hx = A'λ."""
        t, v = len(self.members), -(self.c @ self.J)  # the minimizer with no constraints
        fixed = self._backsolve(self.b, transposed=True)
        push, v[:t] = fixed - v[:t], fixed
        return self.J @ v, self._backsolve(push)

    def combination(self, normal: Vector) -> Vector:
        """The weights r with normal = A'r, for a normal in the span of the members'."""
        return self._backsolve(normal @ self.J[:, : len(self.members)])

    def _backsolve(self, rhs: Vector, transposed: bool = False) -> Vector:
        # LAPACK reads the triangle in place, where solve_triangular would first copy it.
        return (
            la.lapack.dtrtrs(self.R[:, : len(rhs)], rhs, trans=transposed)[0] if len(rhs) else rhs
        )
