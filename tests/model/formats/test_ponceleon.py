import re
from math import inf

import numpy as np
import pytest

from qpedu import QPError
from qpedu.model.formats import FormatWarning
from qpedu.model.formats.fields import format_line
from tests.model.formats.samples import DIET, NUMBERS, differences

pytestmark = pytest.mark.filterwarnings("error")

MILK = format_line("UP", "MILK", "", "3.0")


def test_diet(parse):
    qp = parse(DIET)
    assert qp.names == ("RICE", "BEANS", "MILK", "SPINACH", "APPLE")
    assert (qp.lb.tolist(), qp.ub.tolist()) == ([1, 0, 0, 0.5, 1], [6, inf, 3, inf, 1])
    assert qp.row_lb.tolist() == [1800, 70, 1000, -inf]
    assert qp.row_ub.tolist() == [2400, inf, inf, 20]
    assert qp.c.tolist() == [2, 4, 5, 8, 6]
    assert qp.A.toarray()[:, 1].tolist() == [230, 15, 50, 1]
    assert qp.H[0, 1] == qp.H[1, 0] == 1 and np.linalg.eigvalsh(qp.H.toarray())[0] > 0


@pytest.mark.parametrize(
    "key, first, second, limits",
    [("MI", "2", "", (-inf, 2)), ("PL", "", "-2", (-2, inf)), ("UP", "", "3.5", (0, 3.5)),
     ("FR", "", "", (-inf, inf)), ("RA", "", "4", (0, 4)), ("RA", "-1e20", "1D1", (-inf, 10)),
     ("MI", "", "", (-inf, 0)), ("", "", "", (0, inf))],
)  # fmt: skip
def test_keys(parse, key, first, second, limits):
    qp = parse(DIET.replace(MILK, format_line(key, "MILK", "", first, second)))
    assert (qp.lb[2], qp.ub[2]) == limits


def test_free_spacing_labels_and_blanks_in_names(parse):
    labelled = DIET.replace("              RICE", "    PRICE     RICE")
    for text in (re.sub(" +", " ", DIET), labelled, DIET.replace("MILK", "ML 1")):
        assert differences(parse(text), parse(DIET), NUMBERS) == []


def test_two_values_are_summed_and_a_nameless_value_is_ignored(parse):
    with pytest.warns(FormatWarning, match="sum"):
        assert parse(DIET.replace(MILK, format_line("UP", "MILK", "", "3", "4"))).ub[2] == 7
    with pytest.warns(FormatWarning, match="no name"):
        assert parse(DIET.replace("              RICE", " " * 18)).c.tolist() == [0, 4, 5, 8, 6]


@pytest.mark.parametrize(
    "before, line, cause",
    [
        ("HESSIAN", format_line("LO", "MILK", "", "1"), "Duplicate variable 'MILK'"),
        ("HESSIAN", format_line("UP", "TEA", "", "-1"), "above its upper"),
        ("HESSIAN", format_line("UP", "TEA", "", "1,5"), "decimal comma"),
        ("HESSIAN", format_line("BV", "TEA"), "Expected a key"),
        ("CVECTOR", format_line("", "BEANS", "RICE", "1"), "Duplicate entry.*one triangle"),
        ("CVECTOR", format_line("", "TEA", "RICE", "1"), "Unknown variable 'TEA'"),
        ("ROWS", format_line("", "", "RICE", "1"), "Duplicate entry for 'RICE'"),
        ("COLUMNS", format_line("G", "RICE", "", "1"), "both a variable and a row"),
        ("COLUMNS", format_line("G", "FAT", "", "1"), "Duplicate row"),
        ("ENDATA", format_line("", "APPLE", "IRON", "1"), "Unknown row 'IRON'"),
        ("ENDATA", format_line("", "APPLE", "ENERGY", "1"), "Duplicate entry"),
        ("ENDATA", "BOUNDS", "no BOUNDS section"),
    ],
)
def test_faults_give_the_line_and_the_cause(parse, before, line, cause):
    at = DIET.splitlines().index(before) + 1
    with pytest.raises(QPError, match=f"line {at}: .*{cause}"):
        parse(DIET.replace(before, f"{line}\n{before}"))
