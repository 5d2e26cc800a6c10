import numpy as np
import pytest

from qpedu import QP, NotApplicable, QPError, solve, variables
from qpedu.analysis import StandardForm, dual, dual_value, duality_gap, sensitivities, shifted
from qpedu.problems.examples import pentagon, saddle
from qpedu.problems.gallery import GALLERY
from tests.support.oracles import random_problem

x, y = variables("x y")
CONVEX = [seed for seed in range(90) if seed % 6 < 4]


@pytest.mark.parametrize("seed", CONVEX)
def test_every_dual_has_the_value_of_the_primal(seed):
    qp = random_problem(seed).replace(constant=3, maximizing=seed // 6 % 2)
    primal, definite = solve(qp), seed % 6 < 2 and len(qp.constraints)
    for form in ["equality", "inequality"] + ["multipliers"] * bool(definite):
        found = solve(dual(qp, form))
        assert found.solved == primal.solved
        if primal.solved:
            assert found.objective == pytest.approx(primal.objective, abs=1e-7)
            assert not definite or form == "multipliers" or np.allclose(found.x[-qp.n :], primal.x)
    if primal.solved:
        assert duality_gap(qp, primal.x, primal.multipliers) == pytest.approx(0, abs=1e-7)
        assert duality_gap(qp, primal.x, 2 * primal.multipliers) >= -1e-7


def test_the_duals_of_the_standard_form():
    form = StandardForm(QP.minimize((x - 5) ** 2 + (y - 4) ** 2, [x + y <= 6]).replace(lb=0))
    with_z, without = dual(form.qp), dual(form.qp, "inequality")
    assert with_z.names == ("y1", "z1", "z2", "z3", "w1", "w2", "w3")
    assert without.names == ("y1", "w1", "w2", "w3") and np.isinf(without.row_lb).all()
    assert np.allclose(form.point(solve(without).x[1:]), [3.5, 2.5])


def test_bounds():
    assert dual_value(pentagon, [0, 2, 0, 0, 0]) == pytest.approx(4)
    assert duality_gap(pentagon, [3, 3], [0, 2, 0, 0, 0]) == pytest.approx(1)
    assert dual_value(GALLERY["linear"], [0, 0, 0, 0]) == -np.inf


@pytest.mark.parametrize("seed", CONVEX)
def test_sensitivities_are_the_slopes_on_either_side(seed):
    qp = random_problem(seed).replace(maximizing=seed // 6 % 2)
    if not (result := solve(qp)).solved:
        with pytest.raises(QPError, match="if it found a minimizer"):
            sensitivities(result)
        return
    prices, worst = sensitivities(result), -np.inf if qp.maximizing else np.inf
    for i in range(len(qp.constraints)):
        for change, slope in (-1e-5, prices.below[i]), (1e-5, prices.above[i]):
            moved = solve(shifted(qp, i + 1, change))
            value = moved.objective if moved.solved else worst
            assert slope == pytest.approx((value - result.objective) / change, rel=1e-2, abs=1e-2)


@pytest.mark.parametrize("method", ["active-set", "mehrotra"])
def test_a_kink_does_not_depend_on_the_multipliers_that_a_method_chose(method):
    prices = sensitivities(solve(GALLERY["degenerate"], method))
    assert np.allclose([prices.below, prices.above], [[0, 0, -2, -2, -2], [0] * 5], atol=1e-4)


def test_refusals():
    with pytest.raises(NotApplicable, match="semidefinite"):
        dual(saddle)
    with pytest.raises(NotApplicable, match="form='equality'"):
        dual(GALLERY["linear"], "multipliers")
    with pytest.raises(QPError, match="constraint 2 is negative"):
        dual_value(pentagon, [0, -1, 0, 0, 0])
    with pytest.raises(QPError, match="violates constraint 2"):
        duality_gap(pentagon, [4, 3], np.zeros(5))
    with pytest.raises(QPError, match="numbered 1 to 5"):
        shifted(pentagon, 0, 1.0)
