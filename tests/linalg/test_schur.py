import numpy as np
import pytest
import scipy.sparse as sp

from qpedu import NotApplicable
from qpedu.linalg.schur import SchurSystem


@pytest.mark.parametrize("m, n, free", [(0, 4, 0), (3, 8, 0), (3, 8, 2), (120, 200, 30)])
def test_it_solves_the_kkt_system_even_with_zeros_on_the_diagonal(m, n, free):
    rng = np.random.default_rng(0)
    A, h, D = rng.normal(size=(m, n)), rng.uniform(0, 1, n), 10 ** rng.uniform(-3, 3, n)
    h[:free] = D[:free] = 0
    rhs = rng.normal(size=n + m)
    system = SchurSystem(sp.diags_array(h), sp.csr_array(A))
    system.factor(D)
    K = np.block([[np.diag(h + D), A.T], [A, np.zeros((m, m))]])
    found = np.concatenate(system.solve(rhs[:n], rhs[n:]))
    assert found == pytest.approx(np.linalg.solve(K, rhs), rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("H", [[[2, 1], [1, 2]], [[1, 0], [0, -1]]])
def test_other_hessians_are_refused_with_the_remedy(H):
    with pytest.raises(NotApplicable, match="diagonal H.*lowrank"):
        SchurSystem(sp.csr_array(H), sp.csr_array((0, 2)))
