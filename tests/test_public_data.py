"""The published problems, against their reference optima."""

import numpy as np
import pytest
import scipy.sparse as sp

import qpedu
from tests.support.oracles import assert_farkas, assert_kkt
from tests.support.public_data import load_json, references


def solved(qp, method, reference):
    """Whether the method solves the problem. A false claim fails the test outright."""
    result = qpedu.solve(qp, method)
    assert result.status not in ("infeasible", "unbounded"), qp.name
    if result.solved:
        assert result.objective == pytest.approx(float(reference), rel=1e-6, abs=1e-6), qp.name
    return result.status == "optimal"


def maros_meszaros(data, size=np.inf):
    folder = data / "maros-meszaros"
    for name, row in references(folder).items():
        if int(row["n"]) + int(row["m"]) <= size:
            yield qpedu.read(folder / f"{name}.qps"), row["objective"]


@pytest.mark.long
def test_mehrotra_on_maros_meszaros(data):
    assert sum(solved(qp, "mehrotra", f) for qp, f in maros_meszaros(data)) >= 54


@pytest.mark.long
def test_active_set_on_the_small_ones(data):
    assert sum(solved(qp, "active-set", f) for qp, f in maros_meszaros(data, 500)) >= 24


def test_netlib(data):
    rows = references(data / "netlib")
    assert len(rows) == 16
    for name, row in rows.items():
        assert solved(qpedu.read(data / "netlib" / f"{name}.mps"), "auto", row["lp_objective"]), (
            name
        )


def test_mehrotra_on_the_minimum_length_problems(data):
    counts = []
    for name, row in references(data / "netlib").items():
        if row["thesis_barqp_iterations"]:
            lp = qpedu.read(data / "netlib" / f"{name}.mps")
            result = qpedu.solve(
                lp.replace(H=sp.eye_array(lp.n), c=0 * lp.c, constant=0), "mehrotra"
            )
            assert result.status == "optimal"
            assert result.objective == pytest.approx(float(row["min_length_objective"]), rel=1e-6)
            counts.append(result.iterations)
    assert len(counts) == 9 and sum(counts) <= 155


@pytest.mark.parametrize("name", ["GALENET", "ITEST2", "ITEST6", "WOODINFE"])
@pytest.mark.parametrize("method", ["active-set", "mehrotra"])
def test_infeasible_netlib(data, name, method):
    qp = qpedu.read(data / "netlib-infeasible" / f"{name}.mps")
    result = qpedu.solve(qp, method)
    assert result.status == "infeasible"
    assert_farkas(qp, result)


@pytest.mark.parametrize("method", ["active-set", "barrier", "mehrotra"])
def test_hock_schittkowski_and_nonconvex(data, method):
    paths = [*data.glob("hock-schittkowski/*.json"), *data.glob("nonconvex/*.json")]
    assert len(paths) == 24
    for qp, record in map(load_json, paths):
        if record["convex"]:
            assert solved(qp, method, record["objective"]), qp.name
        elif method != "mehrotra":
            result = qpedu.solve(qp, method)
            assert result.solved and result.objective >= record["objective"] - 1e-4, qp.name
            assert_kkt(qp, result)
