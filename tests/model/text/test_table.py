"""A table shows fractions or decimals, never both."""

import numpy as np
import pytest

from qpedu.model.text.table import Table


@pytest.mark.parametrize(
    ("row", "written"),
    [
        ([0.5, 2, -1 / 3], ["1/2", "2", "−1/3"]),
        ([0.1, 10 / 27, np.inf], ["1/10", "10/27", "∞"]),
        ([0.5, 4.3, 1e-15], ["0.5", "4.3", "0"]),
        ([[1 / 3, 0.5], np.pi, 123456], ["(0.3333, 0.5)", "3.142", "123456"]),
        ([0.5, "3.142", None, True], ["1/2", "3.142", "", "yes"]),
    ],
)
def test_one_style(row, written):
    assert Table([""] * len(row), [row]).cells() == [written]
