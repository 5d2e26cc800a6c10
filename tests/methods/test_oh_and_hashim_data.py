"""Oh's and Hashim's methods on the public problems."""

import pytest

import qpedu
from tests.support.oracles import assert_kkt
from tests.support.public_data import load_json, references


@pytest.mark.parametrize("method", ["add-drop", "concave", "dantzig-wolfe", "hashim"])
def test_every_small_problem_that_it_takes(data, method):
    paths = [*data.glob("hock-schittkowski/*.json"), *data.glob("nonconvex/*.json")]
    suited = [pair for pair in map(load_json, paths) if qpedu.METHODS[method].suits(pair[0])]
    assert suited
    for qp, record in suited:
        result = qpedu.solve(qp, method)
        assert result.solved, (qp.name, result)
        assert_kkt(qp, result)
        excess = (result.objective - record["objective"]) / max(1, abs(record["objective"]))
        assert excess >= -1e-6 and (excess <= 1e-6 or not record["convex"]), qp.name


@pytest.mark.parametrize(
    "method, name", [("add-drop", "KSIP"), ("add-drop", "DUALC1"), ("dantzig-wolfe", "QSHARE2B")]
)
def test_maros_meszaros(data, method, name):
    folder = data / "maros-meszaros"
    result = qpedu.solve(qpedu.read(folder / f"{name}.qps"), method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(float(references(folder)[name]["objective"]), rel=1e-6)
