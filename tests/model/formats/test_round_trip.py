"""What we write comes back exactly, and HiGHS reads both our files and the public ones as we do."""

import csv
import gzip
import warnings
from math import inf

import highspy
import numpy as np
import pytest
import scipy.sparse as sp

from qpedu import QP, QPError
from qpedu.model.formats import FormatWarning, read, write
from qpedu.model.formats.fields import fixed_fields
from tests.model.formats.samples import DIET, MPS, NUMBERS, QPS, differences


def highs(path):
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    return solver


def assert_highs_reads(path, qp):
    model = highs(path).getModel()
    lp, a, h = model.lp_, model.lp_.a_matrix_, model.hessian_
    assert (lp.num_row_, lp.num_col_) == (qp.m, qp.n)
    assert (lp.sense_ == highspy.ObjSense.kMaximize) == qp.maximizing
    sign = -1 if qp.maximizing else 1
    A = sp.csc_array((a.value_, a.index_, a.start_), shape=qp.A.shape)
    H = sp.csc_array((h.value_, h.index_, h.start_) if h.dim_ else qp.H.shape, shape=qp.H.shape)
    for gap in (A - sp.csc_array(qp.A), sign * H - sp.tril(qp.H)):
        assert np.abs(gap.data).max(initial=0) <= 1e-9  # HiGHS drops smaller entries
    ours = sign * qp.c, sign * qp.constant, qp.lb, qp.ub, qp.row_lb, qp.row_ub
    theirs = lp.col_cost_, lp.offset_, lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_
    np.testing.assert_allclose(np.hstack(ours), np.hstack(theirs), rtol=1e-13)


def awkward(seed, digits=17):
    """A problem with every kind of limit, empty rows and columns, and long numbers."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 7), rng.integers(0, 7)

    def numbers(*shape):
        values = rng.normal(size=shape) * 10.0 ** rng.integers(-4, 9, shape)
        values = np.array([float(f"{v:.{digits}g}") for v in values.flat]).reshape(shape)
        return values * (rng.random(shape) < 0.7)

    def limits(size):
        low, high = np.sort(numbers(2, size), axis=0)
        kind = rng.integers(6, size=size)
        high = np.where(kind == 3, low, high)
        return np.where(kind < 2, -inf, low), np.where((kind == 1) | (kind == 2), inf, high)

    H, (lb, ub), (row_lb, row_ub) = np.tril(numbers(n, n)), limits(n), limits(m)
    return QP(
        H + np.tril(H, -1).T, numbers(n), lb=lb, ub=ub, constant=numbers(1), A=numbers(m, n),
        row_lb=row_lb, row_ub=row_ub, maximizing=seed % 2, name="ANY" * (seed % 3),
        row_names="OBJ RHS RNG ROWS N 1".split()[:m] if seed % 3 else None,
        names="BND ENDATA *x 2 MARKER MAX".split()[:n] if seed % 5 == 0 else None,
    )  # fmt: skip


@pytest.mark.filterwarnings("error")
def test_qps_is_exact_and_highs_agrees(tmp_path):
    path = tmp_path / "a.mps"
    for seed in range(150):
        write(qp := awkward(seed), path, "qps")
        assert differences(read(path), qp) == [], seed
        assert_highs_reads(path, qp)


def test_ranges_that_no_float_width_spans(tmp_path):
    low, high = [-1 - 2**-52, 1e-300, -1e19, -9e19, 0.1], [1 + 2**-51, 1, 0.1, 9e19, 0.1 + 2**-56]
    write(qp := QP(None, [1], A=np.ones((5, 1)), row_lb=low, row_ub=high), tmp_path / "a.mps")
    assert differences(read(tmp_path / "a.mps"), qp) == []


@pytest.mark.filterwarnings("ignore:.*comment")
def test_ponceleon_is_exact_when_the_numbers_fit(tmp_path):
    for seed in range(150):
        write(qp := awkward(seed, digits=7), tmp_path / "a", "ponceleon")
        assert differences(read(tmp_path / "a"), qp) == [], seed


def test_ponceleon_says_what_it_cannot_hold(tmp_path):
    qp = QP([[1 / 3, 0], [0, 1]], [-1e-100 / 3, 1], A_ge=[1, 1], b_ge=1, constant=0.1,
            names=["strawberries", "x"], row_names=["x"], maximizing=True)  # fmt: skip
    with pytest.warns(FormatWarning) as caught:
        write(qp, tmp_path / "a", "ponceleon")
    said = " ".join(str(warning.message) for warning in caught)
    assert all(word in said for word in ("strawberries", "'x'", "2 numbers", "constant", "negated"))
    back = read(tmp_path / "a")
    assert differences(back, qp, NUMBERS) == ["H", "c"]
    np.testing.assert_allclose([back.H[0, 0], back.c[0]], [1 / 3, -1e-100 / 3], rtol=1e-5)
    lines = (tmp_path / "a").read_text().splitlines()
    assert all(any(fixed_fields(line)) for line in lines if line[0] == " ")


@pytest.mark.parametrize("name", ["a long name", "a\nENDATA", "", "name", "\ud800", "x" * 20_000])
def test_names_that_mps_cannot_hold(tmp_path, parse, name):
    qp = parse(QPS).replace(names=[name, "a_long_name", "Z"])
    with pytest.warns(FormatWarning, match="cannot hold 1 name"):
        write(qp, tmp_path / "a.mps", "qps")
    assert differences(read(tmp_path / "a.mps"), qp) == ["names"]
    assert_highs_reads(tmp_path / "a.mps", qp)


@pytest.mark.parametrize("maximizing", [False, True])
@pytest.mark.parametrize("names", [["X 1", "Y 1", "Z"], ["crème_brûlée", "y", "z"]])
def test_names_that_it_can(tmp_path, parse, names, maximizing):
    write(qp := parse(QPS).replace(names=names, maximizing=maximizing), tmp_path / "a.mps", "qps")
    assert differences(read(tmp_path / "a.mps"), qp) == []
    assert_highs_reads(tmp_path / "a.mps", qp)


def test_the_name_chooses_the_format(tmp_path, parse):
    write(parse(MPS), tmp_path / "a.mps.gz")
    assert b"QUADOBJ" not in gzip.decompress((tmp_path / "a.mps.gz").read_bytes())
    with pytest.warns(FormatWarning, match="QUADOBJ"):
        write(qp := parse(QPS), str(tmp_path / "a.mps.gz"))
    assert differences(read(tmp_path / "a.mps.gz"), qp) == []


def test_a_limit_that_files_call_infinite_is_not_written(tmp_path):
    with pytest.raises(QPError, match="not written.*1e20"):
        write(QP(None, [1], lb=1e25), tmp_path / "a")


def test_highs_finds_the_optimum_of_the_diet(tmp_path, parse):
    write(qp := parse(DIET), tmp_path / "diet.mps", "qps")
    solver = highs(tmp_path / "diet.mps")
    solver.run()
    x = np.array(solver.getSolution().col_value)
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert qp.slack(x).min() > -1e-7 and solver.getObjectiveValue() == pytest.approx(qp.f(x))


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:.*cannot hold")
@pytest.mark.parametrize("folder", ["netlib", "netlib-infeasible", "maros-meszaros"])
def test_public_files(data, tmp_path, folder):
    table, copy = data / folder / "reference.csv", tmp_path / "copy.mps"
    rows = csv.DictReader(table.read_text().splitlines()) if table.exists() else []
    sizes = {row["name"]: (int(row["n"]), int(row["m"])) for row in rows}
    paths = sorted((data / folder).glob("*.?ps"))
    assert paths
    for path in paths:
        qp = read(path)
        assert not sizes or (qp.n, qp.m) == sizes[path.stem], path.name
        copy.write_bytes(path.read_bytes())  # HiGHS wants the suffix .mps
        if path.stem != "DPKLO1":  # HiGHS takes the name of its RHS set for a row's
            assert_highs_reads(copy, qp)
        if qp.n < 2000:
            write(qp, copy, "qps")
            assert differences(read(copy), qp) == [], path.name
            assert_highs_reads(copy, qp)


@pytest.mark.parametrize("field", ["names", "row_names"])
def test_highs_reads_fixed_files_with_blanks_in_names(tmp_path, field):
    for seed in range(60):
        qp = awkward(seed, digits=3)
        qp = qp.replace(**{field: [f"A {k}" for k in range(qp.n if field == "names" else qp.m)]})
        with warnings.catch_warnings(record=True) as renamed:  # if a range is too long to fit
            warnings.simplefilter("always")
            write(qp, tmp_path / "a.mps", "qps")
        assert differences(read(tmp_path / "a.mps"), qp) == [field] * len(renamed), seed
        assert_highs_reads(tmp_path / "a.mps", qp)
