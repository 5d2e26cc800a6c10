"""Ponceleón's Tables 5.1 and 5.2, and her Lemma 5.1.1."""

import numpy as np
import pytest

import qpedu
from qpedu.course.scenes.conditioning import (
    PRINTED,
    B,
    E,
    H,
    barrier_hessian,
    d,
    eliminate,
    exact,
    relative_error,
)
from qpedu.problems.examples import pentagon


def test_elimination_in_fractions_is_exact():
    M = exact(H[::-1] * (1 - np.eye(4)))  # the first pivot is zero
    assert (M @ eliminate(M, exact(d)) == exact(d)).all()


@pytest.mark.parametrize("gamma", PRINTED)
def test_only_general_rows_lose_digits(gamma):
    assert 0.03 < relative_error(B, gamma) / PRINTED[gamma][0] < 30
    assert relative_error(E, gamma) < 1e-15


def test_the_eigenvalues_split():
    values = np.linalg.eigvalsh(barrier_hessian(qpedu.CentralPath(pentagon), 1e-5))
    assert values == pytest.approx([2, 2 * 3**2 / 1e-5], rel=1e-3)
