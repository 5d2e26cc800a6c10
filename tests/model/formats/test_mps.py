import re
from math import inf

import pytest

from qpedu import QP, QPError
from qpedu.model.formats import FormatWarning
from tests.model.formats.samples import NUMBERS, QPS, differences

pytestmark = pytest.mark.filterwarnings("error")

EXPECTED = QP(
    [[8, 2.5, 0], [2.5, 10, 0], [0, 0, 0]], [1.5, -2, 0], constant=4,
    A=[[2, 1, 0], [-1, 2, 0], [0, 1, 1]], row_lb=[2, -2, 3], row_ub=[inf, 6, 3],
    lb=[0, 0, -inf], ub=[20, inf, inf], name="SAMPLE", names="X Y Z", row_names="LOW HIGH SAME",
)  # fmt: skip
QUADOBJ = QPS[QPS.index("QUADOBJ") : QPS.index("ENDATA")]
FULL = " X X 8 Y 2.5\n Y X 2.5 Y 10\n"
UP = " UP BND       X                 20.0\n"

SAME = {
    "as it is": QPS,
    "free": re.sub(" +", " ", QPS),
    "not indented": re.sub("(?m)^ +", "", QPS),
    "all indented": re.sub("(?m)^", "  ", QPS),
    "D exponent": QPS.replace(" 20.0", "2.D+1"),
    "no set names": re.sub("(?<= )(RHS|RNG|BND)", "   ", QPS),
    "set named as a row": QPS.replace("    RHS ", "    LOW "),
    "extra N row": QPS.replace(" L  HIGH", " N  AUX\n L  HIGH").replace("RHS\n", " Z AUX 7\nRHS\n"),
    "OBJNAME": QPS.replace("ROWS", "OBJNAME\n COST\nROWS\n N  FIRST"),
    "OBJSENSE MIN": QPS.replace("ROWS", "OBJSENSE\n    MIN\nROWS"),
    "column in two parts": QPS.replace("    X         HIGH              -1.0\n", "").replace(
        "RHS\n", " X HIGH -1\nRHS\n"
    ),
    "lower triangle": QPS.replace(QUADOBJ, "QUADOBJ\n X X 8\n Y X 2.5\n Y Y 10\n"),
    "QMATRIX": QPS.replace(QUADOBJ, "QMATRIX\n" + FULL),
    "QSECTION": QPS.replace("QUADOBJ", "QSECTION      COST"),
    "quadratic first": QPS.replace(QUADOBJ, "").replace("ROWS", QUADOBJ + "ROWS"),
    "dollar comment": QPS.replace("10.0", "10.0 $ the last"),
}  # fmt: skip


@pytest.mark.parametrize("way", SAME)
def test_ways_to_write_one_problem(parse, way):
    assert differences(parse(SAME[way]), EXPECTED) == []


def test_fixed_names_may_hold_blanks(parse):
    qp = parse(QPS.replace("X  ", "X 1").replace("LOW", "L W"))
    assert (qp.names[0], qp.row_names[0]) == ("X 1", "L W")
    assert differences(qp, EXPECTED, NUMBERS) == []


@pytest.mark.parametrize("header", ["OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE", "objsense\nmax"])
def test_maximizing(parse, header):
    qp, x = parse(QPS.replace("ROWS", header + "\nROWS")), [1, 2, 3]
    assert qp.maximizing and qp.objective(x) == EXPECTED.f(x) == -qp.f(x)


@pytest.mark.parametrize(
    "kind, width, limits",
    [("G", -2, (3, 5)), ("L", -2, (1, 3)), ("E", 2, (3, 5)), ("E", -2, (1, 3)), ("G", 0, (3, 3)),
     ("L", 1e30, (-inf, 3))],
)  # fmt: skip
def test_ranges(parse, kind, width, limits):
    qp = parse(QPS.replace("E  SAME", f"{kind}  SAME").replace("BOUNDS", f" SAME {width}\nBOUNDS"))
    assert (qp.row_lb[2], qp.row_ub[2]) == limits


@pytest.mark.parametrize(
    "lines, limits",
    [("LO X -1", (-1, inf)), ("FX X -2", (-2, -2)), ("MI X", (-inf, inf)), ("PL X", (0, inf)),
     ("UP X 0", (0, 0)), ("UP X 1e30", (0, inf)), ("LO X -Infinity", (-inf, inf)),
     ("MI X;UP X -1", (-inf, -1)), ("UP X -1;LO X -3", (-3, -1)), ("FR X;UP X 2", (-inf, 2)),
     ("FR BND X 0", (-inf, inf))],
)  # fmt: skip
def test_bounds(parse, lines, limits):
    qp = parse(QPS.replace(UP, " " + lines.replace(";", "\n ") + "\n"))
    assert (qp.lb[0], qp.ub[0]) == limits


def test_conventions_that_warn(parse):
    with pytest.warns(FormatWarning, match="negative UP.*line 19"):
        qp = parse(QPS.replace(" 20.0", "-20.0"))
    assert (qp.lb[0], qp.ub[0]) == (-inf, -20)
    with pytest.warns(FormatWarning, match="both triangles"):
        assert differences(parse(QPS.replace(QUADOBJ, "QSECTION\n" + FULL)), EXPECTED) == []
    with pytest.warns(FormatWarning, match="after ENDATA"):
        assert differences(parse(QPS + "Sent from my phone\n"), EXPECTED) == []


@pytest.mark.parametrize(
    "old, new, line, cause",
    [
        ("1.5", "1,5", 8, "decimal comma"),
        ("1.5", "NaN", 8, "finite number"),
        ("1.5", "1e999", 8, "finite number"),
        ("1.5", "1_5", 8, "finite number"),
        ("20.0", "nan", 19, "Expected a number"),
        ("-4.0", "inf", 15, "finite number"),
        ("-1.0", "", 9, "pairs of a name and a value"),
        ("X         HIGH", "X         High", 9, "Unknown row 'High'.*'HIGH'"),
        ("X         HIGH", "X         LOW ", 9, "Duplicate entry"),
        ("BND       Z", "BND       W", 20, "Unknown column 'W'"),
        (" E  SAME", " E  LOW", 6, "Duplicate row"),
        (" E  SAME", " Q  SAME", 6, "row type"),
        ("SAME               3", "LOW                3", 15, "Duplicate"),
        ("RHS       COST", "RHS2      COST", 15, "more than one set"),
        ("FR BND ", "FR BND2", 20, "more than one set"),
        ("BOUNDS", " RNG2 LOW 1\nBOUNDS", 18, "more than one set"),
        (UP, UP + " LO BND X 21\n", 20, "above its upper"),
        (UP, UP + " UP BND X 21\n", 20, "Duplicate bound"),
        (UP, " LO BND X 1e30\n", 19, "forced to infinity"),
        ("COLUMNS", "COLUMNS\n M1 'MARKER' 'INTORG'", 8, "MARKER.*integer"),
        *[(" UP ", f" {key} ", 19, f"type {key} makes") for key in ("BV", "LI", "UI", "SC")],
        (" UP ", " XX ", 19, "Unknown bound type"),
        ("QUADOBJ", "QCMATRIX LOW", 21, "QCMATRIX.*quadratic constraints"),
        ("QUADOBJ", "QSECTION LOW", 21, "quadratic constraint"),
        ("QUADOBJ", "SOS", 21, "SOS"),
        ("QUADOBJ", "QUADRATIC", 21, "Unknown section"),
        ("QUADOBJ", "HESSIAN", 21, "no HESSIAN section"),
        ("QUADOBJ", "QMATRIX", 22, "must be symmetric"),
        ("QUADOBJ", "ENDATA\nQUADOBJ", 22, "after ENDATA"),
        ("ENDATA", " Y X 2.5\nENDATA", 24, "one triangle"),
        ("RANGES", "RHS", 16, "second RHS"),
        ("ROWS", "OBJSENSE\n UP\nROWS", 3, "MIN or MAX"),
        ("ROWS\n", "", 2, "in no section"),
        ("ENDATA\n", "", 23, "truncated"),
        ("NAME", "Minimize", 1, "begins with NAME"),
    ],
)
def test_faults_give_the_line_and_the_cause(parse, old, new, line, cause):
    with pytest.raises(QPError, match=f"problem.qps, line {line}: .*{cause}"):
        parse(QPS.replace(old, new, 1))
