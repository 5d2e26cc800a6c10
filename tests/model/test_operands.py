"""Variables with every kind of array, on either side of an operator."""

import operator
import pickle

import numpy as np
import pytest
import scipy.sparse as sp

from qpedu import QP, QPError, variables
from qpedu.model.operator_patches import SPARSE_FORMATS

pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")  # np.matrix

v = variables("x y z")
A, b = np.array([[1.0, 0, 2], [0, 0, 3]]), np.array([4.0, 5])
H = np.array([[2.0, 1, 0], [1, 2, 0], [0, 0, 0]])
SPARSE = [getattr(sp, f"{f}_{kind}") for f in SPARSE_FORMATS for kind in ("array", "matrix")]
SHAPES = {
    "column": lambda b: b[:, None],
    "row": lambda b: b[None, :],
    "matrix row": np.asmatrix,
    "matrix column": lambda b: np.asmatrix(b).T,
    "nested list": lambda b: b[:, None].tolist(),
    "sparse column": lambda b: sp.csr_array(b[:, None]),
}


def rows(*constraints):
    qp = QP.minimize(sum(v), constraints)
    return qp.A.tolist(), qp.row_lb.tolist(), qp.row_ub.tolist()


@pytest.mark.parametrize("shaped", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize("left", [A @ v, A @ v[:, None]], ids=["vector", "column"])
def test_a_column_or_a_row_is_a_vector(shaped, left):
    for compare in operator.le, operator.ge, operator.eq:
        assert rows(compare(left, shaped(b))) == rows(compare(A @ v, b))
        assert rows(compare(shaped(b), left)) == rows(compare(b, A @ v))
    for combine in operator.add, operator.sub:
        assert rows(combine(left, shaped(b)) <= 0) == rows(combine(A @ v, b) <= 0)
        assert rows(combine(shaped(b), left) <= 0) == rows(combine(b, A @ v) <= 0)


def test_subtracting_a_column_in_place():
    residual = A @ v
    residual -= b[:, None]
    assert rows(residual <= 0) == rows(A @ v <= b)


@pytest.mark.parametrize("kind", [*SPARSE, np.asmatrix, np.ndarray.tolist])
def test_any_matrix_on_either_side(kind):
    assert rows(kind(A) @ v <= b) == rows(v @ kind(A.T) <= b) == rows(A @ v <= b)
    assert rows(kind(A) @ v[:, None] <= b) == rows(A @ v <= b)
    for objective in v @ kind(H) @ v, v @ (kind(H) @ v):
        assert QP.minimize(objective / 2).H.tolist() == H.tolist()  # z is there too


def test_star_means_what_it_does_in_scipy():
    assert rows(sp.csr_matrix(A) * v <= b) == rows(A @ v <= b)
    assert rows(sp.csr_array(A) * v <= 1) == rows(A * v <= 1)
    assert rows(sp.coo_array(A[0]) @ v <= 1) == rows(A[0] @ v <= 1)


def test_variables_in_a_list_or_a_plain_array():
    for plain in list(v), np.array(v):
        assert rows(sp.csr_array(A) @ plain <= b) == rows(np.asmatrix(A) * plain <= b)
        assert rows(sp.csr_array(A) @ plain <= b) == rows(A @ v <= b)


def test_scipy_is_unchanged_for_numbers():
    assert (sp.csr_array(A) @ np.ones(3)).tolist() == [3, 3]


def test_one_variable_is_a_vector_too():
    t = variables("t")
    assert QP.minimize(t @ np.eye(1) @ t, [sp.csr_array([[2], [3]]) @ t <= b]).m == 2


def test_a_table_that_is_asked_for_is_made():
    assert (v[:, None] - v[None, :]).shape == (v[:, None] * v).shape == (3, 3)
    assert len(rows(variables("a:f").reshape(2, 3) <= b[:, None])[0]) == 6
    with pytest.warns(UserWarning, match="every entry meets every other"):
        assert (np.ones((3, 1)) * v).shape == (3, 3)


@pytest.mark.parametrize(
    "write, cause",
    [
        (lambda: v <= b, "do not match"),
        (lambda: v <= b[:, None], "do not match"),
        (lambda: b - v, "do not match"),
        (lambda: v[:, None] - v, "ravel"),
        (lambda: A.T @ v, "transpose"),
        (lambda: sp.csr_array(A.T) @ v, "transpose"),
        (lambda: sum(variables("w:4000")) ** 2, "variable of its own"),
    ],
)
def test_shapes_that_do_not_fit_are_refused(write, cause):
    with pytest.raises(QPError, match=cause):
        write()


def test_sums_share_their_parts_safely():
    x, y, z = v
    common = x + y
    longer, doubled = common + z, common
    for _ in range(60):
        doubled = doubled + doubled
    assert (repr(longer), repr(common), repr(doubled / 2**60)) == ("x + y + z", "x + y", "x + y")
    assert len(pickle.loads(pickle.dumps(sum(variables("w:5000")))).terms) == 5001
