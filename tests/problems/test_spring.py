import numpy as np
import pytest

import qpedu
from qpedu.problems.spring import spring
from tests.support.oracles import outside_optimum


def test_the_rows_are_the_dynamics():
    qp, u = spring(30), np.linspace(-0.2, 0.2, 10)
    x, y = [10.0], [-0.5]
    for force in u[:-1]:
        x, y = [*x, x[-1] + 0.2 * y[-1]], [*y, 1.02 * y[-1] - 0.004 * x[-1] + 0.2 * force + 0.01]
    v = np.r_[x, y, u]
    assert qp.A @ v == pytest.approx(qp.row_lb) and (qp.row_lb == qp.row_ub).all()
    assert qp.f(v) == pytest.approx(np.sum(np.square([x[1:], y[1:]])) / 2)


def test_the_optimum():
    assert outside_optimum(spring(180)) == pytest.approx(872.8421009, abs=1e-5)


@pytest.mark.parametrize("n", [100, 3, -6, 180.5, "180"])
def test_bad_sizes(n):
    with pytest.raises(qpedu.QPError, match="multiple of 3"):
        spring(n)
