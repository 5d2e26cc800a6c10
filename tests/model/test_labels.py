"""pandas data is matched by label."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from qpedu import NLP, QP, CentralPath, QPError, analysis, variables
from qpedu.model import lowrank
from qpedu.model.labels import as_point

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

H = pd.DataFrame([[2.0, 1], [1, 4]], index=["a", "b"], columns=["a", "b"])
c = pd.Series({"b": 20.0, "a": 10})
A = pd.DataFrame({"b": [2.0, 4], "a": [1.0, 3]}, index=["land", "water"])
b = pd.Series({"water": 6.0, "land": 5})
ROWS = [[1, 2], [3, 4]]


@pytest.mark.parametrize("vector", [lambda s: s, pd.Series.to_frame, lambda s: s.to_frame().T])
def test_every_argument_is_matched(vector):
    qp = QP(H.iloc[::-1], vector(c), A_le=A, b_le=vector(b), lb=vector(-c), ub=vector(c))
    assert (qp.names, qp.row_names) == (("a", "b"), ("land", "water"))
    assert (qp.H.tolist(), qp.A.tolist()) == ([[2, 1], [1, 4]], ROWS)
    assert [v.tolist() for v in (qp.c, qp.lb, qp.ub)] == [[10, 20], [-10, -20], [10, 20]]
    assert qp.row_ub.tolist() == [5, 6]


def test_a_series_is_one_row():
    qp = QP(H, c, A_eq=c, b_eq=1)
    assert qp.A.tolist() == [[10, 20]] and qp.row_names == ()


def test_rows_that_share_a_label_or_have_none_are_numbered():
    qp = QP(H, c, A_ge=A, b_ge=-b, A_le=A.iloc[:1], b_le=9, A_eq=[1, 1], b_eq=1)
    assert qp.row_names == ("land_1", "water", "land_3", "row_4")


def test_names_choose_the_order_or_rename():
    qp = QP(H, c, A=A, row_ub=b, names="b a", row_names=["water", "land"])
    assert (qp.c.tolist(), qp.A.tolist(), qp.row_ub[0]) == ([20, 10], [[4, 3], [2, 1]], 6)
    assert QP(H, c, names=["p", "q"]).c.tolist() == [10, 20]
    long = pd.Series({"b": "beans", "a": "apples"})
    qp = QP(H, c, A=A, row_ub=b, names=long, row_names=pd.Series({"water": "W", "land": "L"}))
    assert (qp.names, qp.row_names) == (("apples", "beans"), ("L", "W"))


def test_default_labels_are_positions_and_not_names():
    qp = QP(
        pd.DataFrame(np.eye(2)),
        pd.Series([2, 1]).sort_values(),
        A_ge=pd.DataFrame(ROWS),
        b_ge=[0, 0],
    )
    assert (qp.names, qp.row_names, qp.c.tolist()) == (("x1", "x2"), (), [2, 1])
    assert QP(H, pd.Series([1, 2])).c.tolist() == [1, 2]


def test_replace_and_points_are_matched():
    qp = QP(H, [0, 0], A=A, row_ub=9)
    assert qp.replace(c=c).c.tolist() == as_point("x0", c, qp.names).tolist() == [10, 20]
    assert qp.replace(row_ub=b).row_ub.tolist() == [5, 6]
    assert qp.f(c) == qp.f([10, 20]) == qp.f([[10], [20]])
    assert qp.gradient(np.array([[10], [20]])).tolist() == qp.gradient(c).tolist() == [40, 90]
    assert NLP(lambda x: x[0], 2, names="a b").f(c) == 10
    assert analysis.duality_gap(qp, -c, [0, 0]) == pytest.approx(qp.f([-10, -20]))
    assert lowrank.with_factors(qp, c.to_frame()).A.toarray()[-1].tolist() == [10, 20, -1]
    assert CentralPath(qp, x0=-c).inside.tolist() == [-10, -20]
    assert as_point("x0", c, QP(None, [0, 0]).names).tolist() == [20, 10]


def test_the_precision_of_a_frame_is_that_of_its_coarsest_column():
    assert QP(H.astype({"a": "float32"}), c).precision == np.finfo(np.float32).eps


@pytest.mark.parametrize(
    "write, cause",
    [
        (lambda: QP(H, c.rename({"a": "z"})), "'z' only in c; 'a' only in H"),
        (lambda: QP(H, c, lb=c[["a"]]), "'b' only in H"),
        (lambda: QP(H, c, A_le=A, b_le=c), "b_le do not match those of A_le"),
        (lambda: QP(H, c, names="b z"), "'z' only in names"),
        (lambda: QP(H, c.rename({"a": "b"})), "'b' occurs more than once in c"),
        (lambda: QP(None, c.rename({"a": "b"})), "'b' occurs more than once"),
        (lambda: QP(H, c).replace(c=b), "only in the problem"),
        (lambda: as_point("x0", b, ["a", "b"]), "only in x0"),
        (lambda: c @ variables("a z"), "'z' only in the variables"),
        (lambda: A @ variables("a b") <= c, "do not match"),
    ],
)
def test_labels_that_do_not_match_are_refused(write, cause):
    with pytest.raises(QPError, match=cause):
        write()


def test_variables_are_matched_by_name():
    v = variables(H.columns)
    for linear in c @ v, v @ c, c.dot(v), (c * v).sum(), sum(v * c):
        qp = QP.minimize(v @ H.iloc[::-1] @ v / 2 + linear, [A @ v <= b])
        assert (qp.H.tolist(), qp.c.tolist()) == ([[2, 1], [1, 4]], [10, 20])
    for rows in A @ v <= b, b >= A @ v, A @ v - b <= 0, v @ A.T <= b.to_frame():
        qp = QP.minimize(v[0], rows)
        assert (qp.A.tolist(), qp.row_ub.tolist()) == (ROWS, [5, 6])
        assert qp.row_names == ("land", "water")
    assert QP.minimize((v - c) @ H @ (v - c)).f([10, 20]) == 0
    assert QP.minimize(v[0], [c >= v]).row_ub.tolist() == [10, 20]
    assert repr(pickle.loads(pickle.dumps(A @ v)).loc["water"]) == "3a + 4b"


def test_labels_unlike_the_variables_go_by_position_with_a_warning():
    with pytest.warns(UserWarning, match="matched by position"):
        assert repr(c @ variables("x y")) == "20x + 10y"


def test_pandas_and_sympy_are_never_imported():
    code = (
        "import sys, qpedu; v = qpedu.variables('x y'); qpedu.solve(qpedu.QP.minimize(v @ v));"
        "print({'pandas', 'sympy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
