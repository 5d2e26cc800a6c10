import numpy as np
import pytest

from qpedu.linalg.cg import truncated_cg

M, G = np.diag(np.arange(1.0, 21)), np.ones(20)


def test_a_looser_forcing_term_takes_fewer_products():
    counts = []
    for eta in 0.5, 1e-2, 1e-10:
        d, products, ending = truncated_cg(M.__matmul__, G, eta, 40)
        assert ending == "converged" and np.linalg.norm(M @ d + G) <= eta * np.linalg.norm(G)
        counts.append(products)
    assert counts[0] < counts[1] < counts[2] <= 21


def test_one_iteration_is_steepest_descent():
    d, products, ending = truncated_cg(M.__matmul__, G, 1e-10, 1)
    assert (products, ending) == (1, "limit") and d == pytest.approx(-G * 20 / 210)


@pytest.mark.parametrize("least", [-3.0, 0.0])
def test_it_leaves_downhill_where_the_curvature_is_not_positive(least):
    M, g = np.diag([least, 4.0, 9.0]), np.ones(3)
    d, _, ending = truncated_cg(M.__matmul__, g, 1e-10, 6, flat=1e-12)
    assert ending == "curvature" and g @ d < 0 and d @ M @ d <= 1e-12
