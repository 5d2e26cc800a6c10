"""Only the author's own lines count against a method, and a debugger is left to work."""

import bdb
import sys
from importlib import import_module

import pytest

import qpedu
from qpedu.methods.user.errors import MethodError
from qpedu.methods.user.loop_limit import EndlessLoop, LoopLimit
from qpedu.problems import pentagon

BUSY = "def busy():\n    for _ in range(10_000):\n        pass\n"


@pytest.fixture
def module(tmp_path, monkeypatch):
    """Writes the module `made_up` into a folder of this name, from which it can be imported."""

    def write(folder, code):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "made_up.py").write_text(code)
        monkeypatch.syspath_prepend(tmp_path / folder)

    yield write
    sys.modules.pop("made_up", None)


def test_an_installed_library_is_not_counted(module):
    module("site-packages", BUSY)
    limit = LoopLimit(100)
    limit.call(import_module("made_up").busy)
    assert limit.total == 0


def test_the_authors_module_is_counted_but_not_while_it_is_imported(module):
    module("mine", BUSY + "busy()")
    made_up = LoopLimit(100).call(lambda: import_module("made_up"))
    with pytest.raises(EndlessLoop, match="in busy"):
        LoopLimit(100).call(made_up.busy)


def test_a_module_that_runs_a_method_as_it_is_imported_is_still_protected(module):
    limited = "from qpedu.methods.user.loop_limit import LoopLimit\nLoopLimit(100).call(busy)"
    module("mine", BUSY + limited)
    with pytest.raises(EndlessLoop):
        import_module("made_up")


def test_an_error_in_a_library_is_shown_at_the_authors_line(module):
    module("site-packages", "def fail():\n    raise KeyError('inside')")

    def method(H, c, A, b, x):
        return import_module("made_up").fail()

    with pytest.raises(MethodError, match=r"KeyError at line \d+ \(in method\)"):
        qpedu.solve(pentagon, method)


def test_a_debugger_can_step_through_a_method():
    def method(H, c, A, b, x):
        yield x

    class Debugger(bdb.Bdb):
        seen = False

        def user_line(self, frame):
            self.seen |= frame.f_code is method.__code__

    debugger, tracer = Debugger(), sys.gettrace()
    debugger.runcall(qpedu.solve, pentagon, method, [1, 1])
    sys.settrace(tracer)
    assert debugger.seen
