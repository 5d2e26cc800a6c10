"""The old names work in every way that they did. tests/released checks that none is missing."""

import copy
import pickle
import subprocess
import sys
from importlib import import_module
from unittest.mock import patch

import pytest

import qpedu
from qpedu._compat import MOVED
from qpedu.methods.barqp.subproblem import Subproblem
from qpedu.model.standard_form import StandardForm
from qpedu.problems import pentagon


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("old", MOVED)
def test_an_old_name_imports(old):
    module = import_module(old)
    assert module is import_module(MOVED[old]) and module.__spec__.name == MOVED[old]


def test_every_way_of_reaching_one_in_a_new_interpreter():
    code = """
import sys
import qpedu
assert qpedu.optimality.judge and qpedu.methods.ratio_test.CycleGuard
from qpedu import text
from qpedu.forms import StandardForm
from qpedu.own.run import unjudged
assert unjudged.__module__ == "qpedu.methods.user.run"
assert "matplotlib" not in sys.modules
import qpedu.views.race
assert qpedu.views.race.__name__ == "qpedu.course.scenes.race"
from qpedu.exercises import barrier, foundations
assert barrier.tangent and foundations.way_down and qpedu.scenes.chase.ChaseScene
import qpedu.views.touching
assert callable(qpedu.views.touching)
assert not hasattr(qpedu, "nothing") and not hasattr(qpedu.views, "nothing")
import qpedu.methods.barqp
assert not hasattr(qpedu.methods.barqp, "nothing")
"""
    subprocess.run([sys.executable, "-W", "error::ImportWarning", "-c", code], check=True)


@pytest.mark.parametrize("name", ["qpedu.nothing", "qpedu.own.nothing", "qpedu.own.run.nothing"])
def test_a_module_that_never_was_is_not_found(name):
    with pytest.raises(ModuleNotFoundError):
        import_module(name)


def test_old_names_are_not_offered_by_tab():
    scales = import_module("qpedu.judge.scales")
    assert scales.View is scales.ScaledPoint and "View" not in dir(scales)
    assert qpedu.ladder and "ladder" not in dir(qpedu)


def test_setting_an_old_name_reaches_the_code_that_reads_it():
    new = import_module("qpedu.methods.barqp.method")
    usual = new.PATIENCE
    with patch("qpedu.methods.barqp.PATIENCE", usual + 1):
        assert new.PATIENCE == usual + 1
    assert new.PATIENCE == usual


def test_a_module_with_old_names_can_be_copied_like_any_other():
    assert pickle.loads(pickle.dumps(qpedu)) is copy.deepcopy(qpedu) is qpedu


def test_an_old_parameter_and_a_function_that_is_gone():
    sequence = import_module("qpedu.export.film").Reel([], 0, 1, shots={0: "it"}, readouts={})
    assert sequence.shots == sequence.frames == {0: "it"}
    x = qpedu.variables("x")
    qp = import_module("qpedu.modeling").build(-(x**2), [x >= 1], name="it", maximizing=True)
    assert qp.name == "it" and qpedu.solve(qp).objective == pytest.approx(-1)


def test_a_pickle_names_a_class_by_its_old_path():
    assert pickle.loads(b"cqpedu.problem\nQP\n.") is qpedu.QP


def test_a_subclass_may_override_a_method_by_its_old_name():
    calls = []

    class Watched(Subproblem):
        def sound(self, w, mu):
            calls.append(mu)
            return super().sound(w, mu=mu)

    B = Watched(StandardForm(pentagon), nu=None, omega=1e-10, delta=0.0, safeguards=True)
    w, mu = B.first_point(None, 1.0)
    assert B.factor_at(w, mu) == 1 and calls == [mu]


def test_old_attributes_and_keywords_reach_the_new_ones():
    B = Subproblem(StandardForm(pentagon), nu=None, omega=1e-10, delta=0.0, safeguards=True)
    B.reach = 7.0
    assert B.length_scale == B.reach == 7.0
    w, mu = B.first_point(None, 1.0)
    assert (B.deflected(w, w, bend=w, mu=mu).x == B.with_curvature(w, w, w, mu).x).all()


def test_a_pickle_may_hold_an_attribute_under_its_old_name():
    form = StandardForm(pentagon, scale=True)
    scale = vars(form)["weight"] = vars(form).pop("objective_scale")
    assert pickle.loads(pickle.dumps(form)).objective_scale == scale
