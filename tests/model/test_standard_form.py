import numpy as np
import pytest

import qpedu
from qpedu.model.standard_form import StandardForm
from tests.support.oracles import random_problem


@pytest.mark.parametrize("scale", [False, True])
def test_there_and_back(scale):
    checked = 0
    for seed in range(0, 180, 6):
        qp = random_problem(seed)
        form, result = StandardForm(qp, scale), qpedu.solve(qp)
        if not result.solved or form.n == 0:
            continue
        v = form.lift(result.x)
        assert form.point(v) == pytest.approx(result.x, abs=1e-9)
        assert form.A @ v == pytest.approx(form.b, abs=1e-9)
        assert form.qp.f(v) == pytest.approx(form.weight * result.objective, abs=1e-9)
        slack = qp.slack(result.x)[form.number]
        assert np.array_equal(form.gaps(v) > 1e-9, slack > 1e-9)

        inner = qpedu.solve(form.qp)
        lam = form.multipliers(inner.x, inner.y, np.maximum(form.rates(inner.z), 0))
        assert qp.constraints.pull(lam) == pytest.approx(qp.gradient(result.x), abs=1e-7)
        checked += 1
    assert checked > 20
