"""Input that is easy to misread, or whose refusal has to name the cause."""

import tracemalloc
import unicodedata
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
import sympy

import qpedu
from qpedu import NLP, QP, NotApplicable, QPError, analysis, solve, variables
from qpedu.model import lowrank
from qpedu.model.formats import FormatWarning
from qpedu.model.text.table import Table
from qpedu.views.barrier import BarrierContours
from qpedu.views.renderer import Frame

x, y = v = variables("x y")
A = np.array([[1.0, 2.0], [3.0, 4.0]])

PULP = """\
*SENSE:Maximize
NAME          farm
ROWS
 N  OBJ
 L  land
COLUMNS
    wheat     land       1.000000000000e+00
    wheat     OBJ        3.000000000000e+00
RHS
    RHS       land       4.000000000000e+00
BOUNDS
ENDATA
"""


def formulas(qp):
    return [qp.formula(i) for i in range(len(qp.constraints))]


def test_a_column_of_limits_gives_one_row_each():
    qp = QP.minimize(x, [A @ v <= np.array([[5], [6]])])
    assert formulas(qp) == ["x + 2y ≤ 5", "3x + 4y ≤ 6"]


def test_pandas_data_is_matched_by_label():
    H = pd.DataFrame([[2, 0], [0, 4]], index=["a", "b"], columns=["a", "b"])
    qp = QP(H, pd.Series({"b": -8, "a": -2}))
    assert qp.names == ("a", "b") and solve(qp).x == pytest.approx([1, 2])


@pytest.mark.parametrize("kind", [sp.csr_matrix, sp.csr_array, pd.DataFrame])
def test_a_sparse_matrix_or_a_dataframe_times_variables(kind):
    assert formulas(QP.minimize(x, [kind(A) @ v <= [5, 6]])) == ["x + 2y ≤ 5", "3x + 4y ≤ 6"]


def test_a_file_from_pulp_is_maximized(tmp_path):
    (tmp_path / "farm.mps").write_text(PULP)
    with pytest.warns(FormatWarning, match=r"\*SENSE:Maximize on line 1.*OBJSENSE"):
        qp = qpedu.read(tmp_path / "farm.mps")
    assert solve(qp).objective == pytest.approx(12)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "old, new, maximizing",
    [
        ("Maximize", "Minimize", False),
        ("ROWS", "OBJSENSE MIN\nROWS", False),
        ("ROWS", "OBJSENSE MAX\nROWS", True),
    ],
)
def test_objsense_overrules_the_comment(tmp_path, old, new, maximizing):
    (tmp_path / "farm.mps").write_text(PULP.replace(old, new))
    assert qpedu.read(tmp_path / "farm.mps").maximizing == maximizing


@pytest.mark.parametrize(
    "given, names",
    [
        ("x1:4", "x1 x2 x3"),
        ("w:2, t", "w0 w1 t"),
        ("x9:11", "x9 x10"),
        ("a:c", "a b c"),
        ("from:to t", "from:to t"),
        (["x1:4", "t"], "x1:4 t"),
    ],
)
def test_a_range_of_names(given, names):
    assert QP.minimize(sum(variables(given))).names == tuple(names.split())


@pytest.mark.parametrize("given", ["x4:1", "x[1:4]", "x1..x4", "x1:x4", "x1 ... x4", f"x:{10**30}"])
def test_what_only_looks_like_a_range_is_refused(given):
    with pytest.raises(QPError, match="x1:4"):
        variables(given)


@pytest.mark.parametrize("name", ["p.lp", "p.LP.gz", "p.mat", "p.json"])
def test_writing_under_the_name_of_another_format_warns(tmp_path, name):
    with pytest.warns(FormatWarning, match="holds MPS text"):
        qpedu.write(QP(np.eye(2), [1, 2]), tmp_path / name)
    assert qpedu.read(tmp_path / name).c.tolist() == [1, 2]


@pytest.mark.parametrize(
    "content, cause",
    [
        (b"\\ Problem name: p\nMinimize\n obj: x\nEnd\n", "LP format.*write MPS"),
        (b"\nMaximize\n obj: x\nSubject To\n c: x <= 1\nEnd\n", "line 2.*LP format"),
        (b"/* lp_solve */\nmax: 3x;\n", "LP format"),
        (b"var x >= 0;\n", "AMPL"),
        (b'{"H": [[1]]}', "JSON"),
        (b"<!DOCTYPE html>\n", "raw file"),
        (b"\x93NUMPY\1\0", "numpy.load"),
    ],
)
def test_a_file_in_another_format_is_named(tmp_path, content, cause):
    (tmp_path / "p").write_bytes(content)
    with pytest.raises(QPError, match=cause):
        qpedu.read(tmp_path / "p")


def test_a_matlab_file_is_named(tmp_path):
    scipy.io.savemat(tmp_path / "p.mat", {"H": A})
    with pytest.raises(QPError, match="MATLAB.*loadmat"):
        qpedu.read(tmp_path / "p.mat")


def test_dollars_and_backslashes_stay_text():
    qp = QP(
        np.eye(2),
        [0, 0],
        A_ge=np.eye(2),
        b_ge=[1, 1],
        names=["a$", r"\(b$"],
        row_names=["c_$", "r_$"],
    )
    pages = [
        qpedu.optimality_report(qp, [0, 0])._repr_html_(),
        Table(["$"], [[r"\[$"]], r"$5 to $10 \(a\)")._repr_html_(),
        Frame(None, [r"$5 to $10 \(a\)"], {}).html,
    ]
    for page in pages:
        assert page.count("$") == page.count("<span>$</span>") >= 2
        assert page.count("\\") == page.count("<span>\\</span>") >= 1


def test_a_name_is_the_same_seed_however_its_accents_are_stored():
    composed, decomposed = (unicodedata.normalize(form, "Tůma") for form in ("NFC", "NFD"))
    assert composed != decomposed
    assert repr(qpedu.homework(decomposed)) == repr(qpedu.homework(composed))
    assert qpedu.homework(decomposed).c.tolist() == [10, -8]


def test_a_chained_comparison_of_vectors():
    with pytest.raises(QPError, match=r"list two: \[1 <= v, v <= 2\]"):
        QP.minimize(x, [1 <= v <= 2])


@pytest.mark.parametrize(
    "write",
    [
        lambda s: QP.minimize(s**2),
        lambda s: QP.minimize(x, [s >= 1]),
        lambda s: s * x,
        lambda s: x * s,
        lambda s: s * v,
        lambda s: x <= s,
        lambda s: s <= x,
        lambda s: QP(sympy.Matrix([[s]]), [1]),
        lambda s: QP([[1]], [2 * s]),
        lambda s: NLP(s**2, 1),
    ],
)
def test_sympy_symbols_are_refused_by_name(write):
    with pytest.raises(QPError, match="SymPy"):
        write(sympy.Symbol("s"))


def test_sympy_numbers_are_numbers():
    half, M = sympy.Rational(1, 2), sympy.Matrix([[1, 2], [3, 4]])
    qp = QP.minimize(half * x**2 + y * sympy.sqrt(2), [half <= x, M @ v <= sympy.Matrix([5, 6])])
    assert qp.H[0, 0] == 1 and qp.c == pytest.approx([0, 2**0.5])
    assert formulas(qp) == ["x ≥ 1/2", "x + 2y ≤ 5", "3x + 4y ≤ 6"]


@pytest.mark.parametrize(
    "data, cause",
    [
        (dict(H=[[2, 1.00000001], [1, 2]]), r"= 1.00000001 but H\[1, 0\] = 1\..*\(H \+ H.T\)/2"),
        (dict(H=None, lb=1.00000001, ub=1), r"= 1.00000001 is above ub\[0\] = 1,"),
    ],
)
def test_numbers_that_differ_are_printed_differently(data, cause):
    with pytest.raises(QPError, match=cause):
        QP(c=[0, 0], **data)


def test_differences_stay_within_a_bound():
    result = solve(NLP(lambda x: x[0] ** 1.5 + x[0], 1, lb=0), x0=[1])
    assert result.solved and result.x == pytest.approx([0], abs=1e-6)


def test_a_model_with_20000_variables_is_sparse():
    n = 20_000
    w, D = variables(f"w:{n}"), sp.eye_array(n - 1, n) - sp.eye_array(n - 1, n, k=1)
    qp = QP.minimize(sum((w - 1) ** 2) + w @ (D.T @ D) @ w, [D @ w <= 1, w.sum() == 1])
    assert (qp.H != 2 * (sp.eye_array(n) + D.T @ D)).nnz == 0 and qp.constant == n
    assert qp.A.shape == (n, n) and qp.A.nnz == 2 * (n - 1) + n


def test_a_long_sum_is_not_copied_at_every_step():
    w = variables("w:3000")
    tracemalloc.start()
    partial_sums = np.cumsum(w)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * len(w)  # copies would take 50,000 bytes each
    assert len(partial_sums[-1].terms) == 3000 and len(partial_sums[9].terms) == 10


DISC = NLP(sum, 2, [lambda x: 2 - x @ x])
WIDE = QP(sp.eye_array(50_000), np.ones(50_000), lb=0)
TALL = QP(np.eye(2), [1, 1], A_le=np.ones((50_000, 2)), b_le=1)


@pytest.mark.parametrize(
    "call",
    [
        lambda: qpedu.CentralPath(WIDE),
        lambda: lowrank.diagonalized(WIDE),
        lambda: analysis.kkt_matrix(WIDE.H, WIDE.A),
        lambda: analysis.dual(TALL),
        lambda: BarrierContours(SimpleNamespace(problem=TALL)),
        lambda: NLP(sum, 50_000).hessian(np.zeros(50_000)),
    ],
)
def test_what_needs_dense_matrices_states_its_limit(call):
    with pytest.raises(NotApplicable, match=r"at most \d,000 .* has 50,00"):
        call()


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda run: qpedu.plot(run, window=(0, 3)), "window has 2 entries"),
        (lambda run: qpedu.plot(run, window=(0, 0, 0, 3)), "no area"),
        (lambda run: qpedu.plot(run, step=0.5), "has steps 0 to"),
        (lambda run: qpedu.plot(run, "barrier"), "Axes"),
        (lambda run: qpedu.views.compare([run, run]), "by title"),
        (lambda run: qpedu.views.steps_table(run.problem), "result of solve"),
        (lambda run: qpedu.CentralPath(run), "not Result"),
        (lambda run: lowrank.diagonalized(A), "takes a QP"),
        (lambda run: analysis.shifted(run, 1, 1), "takes a QP"),
        (lambda run: analysis.shifted(run.problem, 1, [1, 2]), "change has 2 entries"),
        (lambda run: analysis.sensitivities(solve(DISC)), "only linear"),
    ],
)
def test_the_wrong_kind_of_argument_is_named(call, cause):
    with pytest.raises(QPError, match=cause):
        call(solve(QP(np.eye(2), [1, 1], lb=0)))


def test_many_dependent_rows_get_a_short_message():
    found = analysis.solve_equality(QP(np.eye(2), [0, 0], A_eq=np.ones((100, 2)), b_eq=2))
    assert found.x == pytest.approx([1, 1]) and "The same goes for 89 more." in found.message
