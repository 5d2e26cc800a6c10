"""The scenes of lessons 09 and 09b show what the lessons say of them."""

import numpy as np
import pytest

import qpedu
from qpedu.course.scenes.conjugate_gradients import Rates, fill_in
from qpedu.course.scenes.reduced_gradient import TwoSteps
from qpedu.course.scenes.tuma_tables import Record
from qpedu.problems.spring import spring
from tests.support.jupyterlab import LESSONS

PENTAGON = qpedu.QP(2 * np.eye(2), [-10, -8], A_le=[[-1, 3], [1, 1], [1, -1]], b_le=[6, 6, 2], lb=0)
BASES = {"x₁ s₁ s₃": False, "x₂ s₁ s₃": False, "x₁ x₂ s₁": True, "s₁ s₂ s₃": True}


@pytest.mark.parametrize(("basis", "agree"), BASES.items())
def test_only_the_gradient_step_depends_on_the_basis(basis, agree):
    _, gradient, newton = TwoSteps(PENTAGON, [1, 1], list(BASES)).set(basis=basis).steps()
    assert newton == pytest.approx([4, 3])
    assert np.allclose(gradient, newton) == agree


def test_the_reduced_hessian_is_full():
    titles = [ax.get_title() for ax in fill_in(spring(90)).axes]
    assert titles == ["A: 4% nonzero", "Z: 34% nonzero", "ZᵀHZ: 100% nonzero"]


@pytest.mark.parametrize("kappa", [4, 100, 1600])
def test_the_rates_keep_to_their_bounds(kappa):
    cg, steepest, bound = Rates().set(kappa=kappa).errors()
    assert cg[0] == pytest.approx(1) and (cg <= bound + 1e-10).all()
    assert (steepest <= ((kappa - 1) / (kappa + 1)) ** np.arange(len(cg)) + 1e-10).all()
    cg = Rates().set(kappa=kappa, spectrum="three values").errors()[0]
    assert cg[3] < 1e-8 < cg[2]


def test_the_tables_put_his_figures_beside_the_record():
    record = Record(LESSONS / "tuma_run.csv")
    row = record.sizes().cells()[5]
    assert row[:3] == ["600", "11 / 162 / 2667", "3e−5"]
    assert record.accuracies(3).cells()[-1][1::2] == row[1::2]
    assert [len(each) for each in record.starts().cells()] == [8, 8, 8]
