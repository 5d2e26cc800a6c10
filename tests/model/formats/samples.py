"""Small files, and ways to compare problems, for the tests and for the fuzzer."""

from pathlib import Path

import numpy as np

from qpedu.linalg.arrays import dense

DIET = (Path(__file__).parents[3] / "notebooks" / "diet.qps").read_text()

QPS = """\
NAME          SAMPLE
ROWS
 G  LOW
 N  COST
 L  HIGH
 E  SAME
COLUMNS
    X         COST               1.5   LOW                2.0
    X         HIGH              -1.0
    Y         COST              -2.0   LOW                1.0
    Y         HIGH               2.0   SAME               1.0
    Z         SAME               1.0
RHS
    RHS       LOW                2.0   HIGH               6.0
    RHS       COST              -4.0   SAME               3.0
RANGES
    RNG       HIGH               8.0
BOUNDS
 UP BND       X                 20.0
 FR BND       Z
QUADOBJ
    X         X                  8.0   Y                  2.5
    Y         Y                 10.0
ENDATA
"""
MPS = QPS[: QPS.index("QUADOBJ")] + "ENDATA\n"

NUMBERS = "H c constant A row_lb row_ub lb ub maximizing".split()
NAMES = "name names row_names".split()


def differences(a, b, fields=NUMBERS + NAMES):
    """The fields in which two problems are not exactly equal."""

    def equal(x, y):
        if hasattr(x, "nnz") and hasattr(y, "nnz"):
            return x.shape == y.shape and (x != y).nnz == 0
        return np.array_equal(dense(x), dense(y))

    return [field for field in fields if not equal(getattr(a, field), getattr(b, field))]
