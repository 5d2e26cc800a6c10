import numpy as np
import pytest

import qpedu
from qpedu.linalg.arrays import dense
from qpedu.problems.hock_schittkowski import HOCK_SCHITTKOWSKI
from tests.support.public_data import load_json


def test_there_are_fourteen_and_only_hs44_is_nonconvex():
    suits = qpedu.METHODS["potential-reduction"].suits
    assert len(HOCK_SCHITTKOWSKI) == 14
    assert [qp.name for qp in HOCK_SCHITTKOWSKI.values() if not suits(qp)] == ["HS44"]


@pytest.mark.parametrize("name", HOCK_SCHITTKOWSKI)
def test_every_coefficient_is_the_published_one(name, data):
    published, _ = load_json(data / "hock-schittkowski" / f"{name}.json")
    for field in "H c constant A row_lb row_ub lb ub".split():
        ours, theirs = (dense(getattr(qp, field)) for qp in (HOCK_SCHITTKOWSKI[name], published))
        np.testing.assert_allclose(ours, theirs, rtol=1e-13, err_msg=field, strict=True)
