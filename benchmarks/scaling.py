"""Time and memory on the spring problem when it grows from 6,900 to 69,000 variables."""

import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import qpedu
from benchmarks.report import at_most, progress
from qpedu.problems.spring import spring

SIZES = 6_900, 69_000


def measure(run):
    """The best time of three for one unit of work, and the peak of memory that Python traces."""
    times = []
    for _ in range(3):
        began = time.perf_counter()
        units = run()
        times.append((time.perf_counter() - began) / units)
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak


def iterations(qp, method):
    result = qpedu.solve(qp.replace(), method)
    assert result.status == "optimal", result
    return result.iterations


def rows():
    with tempfile.TemporaryDirectory() as folder:
        jobs = {}
        for n in SIZES:
            qp, path = spring(n), Path(folder) / f"{n}.qps"
            qpedu.write(qp, path)
            for method in "barqp", "mehrotra":
                jobs.setdefault(f"`{method}`", []).append(partial(iterations, qp, method))
            jobs.setdefault("File reader", []).append(lambda path=path: bool(qpedu.read(path)))
        for name, runs in jobs.items():
            progress(name)
            (quick, light), (slow, heavy) = map(measure, runs)
            unit = " a step" * name.startswith("`")
            beside = f"itself at n = {SIZES[0]:,}"
            yield at_most(
                f"{name} at n = {SIZES[1]:,}: {1000 * slow:.0f} ms{unit}", beside, slow / quick, 15
            )
            yield at_most(
                f"{name} at n = {SIZES[1]:,}: {heavy / 1e6:.0f} MB", beside, heavy / light, 12
            )
