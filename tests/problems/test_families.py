import numpy as np
import pytest

import qpedu
from qpedu.problems.families import planted


@pytest.mark.parametrize("n, m, free", [(4, 1, 0), (4, 1, 3), (12, 5, 2), (30, 6, 0), (30, 6, 24)])
@pytest.mark.parametrize("seed", range(3))
def test_the_planted_points_are_what_they_claim(n, m, free, seed):
    qp, solution, vertex, inside = planted(n, m, free, seed)
    assert qpedu.solve(qp, "mehrotra").x == pytest.approx(solution, abs=1e-6)
    for x, freedom in (solution, free), (vertex, 0), (inside, n - m):
        assert qp.constraints.feasible(x)
        active = qp.constraints.A[qp.constraints.active(x)]
        assert len(active) == np.linalg.matrix_rank(active) == n - freedom


@pytest.mark.parametrize("sizes", [(10, 2, 9), (10, 2, -1), (10, 0, 3), (10, 5, 1)])
def test_impossible_sizes_are_refused(sizes):
    with pytest.raises(qpedu.QPError, match="planted needs"):
        planted(*sizes)
