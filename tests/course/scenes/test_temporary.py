import numpy as np

import qpedu
from qpedu.problems.examples import pentagon, saddle
from qpedu.views.run import run_key, temporary_normals


def test_a_temporary_constraint_is_drawn_until_it_is_released():
    result = qpedu.solve(saddle, "active-set", [1, 1])
    assert [len(temporary_normals(result, k)) for k in range(4)] == [1, 1, 0, 0]
    assert np.allclose(temporary_normals(result, 0) @ [1, 1], 0)
    lines = qpedu.views.RunScene(result).picture().axes[0].lines
    (dashed,) = (line for line in lines if line.get_color() == qpedu.views.style.ORANGE)
    assert np.allclose(dashed.get_xdata(), dashed.get_ydata())
    assert "temporary" in run_key(result)
    assert "temporary" not in run_key(qpedu.solve(pentagon, "active-set", [1, 1]))


def test_no_move_crosses_a_temporary_constraint_that_is_drawn():
    rng, moves = np.random.default_rng(0), 0
    for _ in range(150):
        M = rng.integers(-1, 2, (2, 2))
        qp = pentagon.replace(H=M + M.T, c=rng.integers(-3, 4, 2))
        result = qpedu.solve(qp, "active-set", rng.integers(0, 4, 2))
        for k, step in enumerate(result.steps):
            if step.direction is not None and len(normals := temporary_normals(result, k)):
                assert np.allclose(normals @ step.direction, 0)
                moves += 1
    assert moves > 30
