"""What `variables` does to other libraries: as little as it can, in any order of imports."""

import operator
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse as sp

from qpedu import variables
from qpedu.model import operator_patches

v = variables("x y")
A = sp.csr_array([[1.0, 2], [0, 3]])

LABELLED = """
import qpedu
{}
{}
cost = pandas.Series({{"y": 1, "x": 5}}) @ v
print(qpedu.solve(qpedu.QP.minimize(v @ v - cost)).x.round(6).tolist())
"""
COUNT = """
import numpy, pandas, scipy.sparse, qpedu
kinds = [numpy.matrix, pandas.Series, pandas.DataFrame, *vars(scipy.sparse).values()]
classes = {base for kind in kinds if isinstance(kind, type) for base in kind.__mro__}
before = {cls: dict(vars(cls)) for cls in classes}
qpedu.variables("x"), qpedu.variables("y")
print(sum(value is not before[c].get(name) for c in classes for name, value in vars(c).items()))
"""


def printed(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True).strip()


@pytest.mark.parametrize("step", [1, -1], ids=["pandas first", "variables first"])
def test_labels_are_matched_whenever_pandas_is_imported(step):
    lines = ["import pandas", 'v = qpedu.variables("x y")'][::step]
    assert printed(LABELLED.format(*lines)) == "[2.5, 0.5]"


def test_few_methods_are_replaced():
    assert 0 < int(printed(COUNT)) <= 12


@pytest.mark.parametrize("compare, number", [(operator.le, 1), (operator.ge, -1), (operator.eq, 0)])
def test_scipys_warnings_point_at_their_cause(compare, number):
    with pytest.warns(sp.SparseEfficiencyWarning) as caught:
        compare(A, number)
    assert operator_patches.__file__ not in {each.filename for each in caught}


def test_a_list_of_numbers_means_what_it_does_to_scipy():
    assert (A @ [1, 1]).tolist() == [3, 3]
    assert (A * [1, 2]).toarray().tolist() == [[1, 4], [0, 6]]
    with pytest.raises(TypeError):
        A + [[1, 1], [1, 1]]


def test_a_list_may_mix_numbers_and_variables():
    assert list(map(repr, A @ [1, v[1]])) == ["2y + 1", "3y"]
    assert list(map(repr, A @ np.array([v[0], 1]))) == ["x + 2", "3"]
