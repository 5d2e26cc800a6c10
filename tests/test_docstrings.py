"""Shift+Tab answers a student's question: each public name has a docstring, whose example runs."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

from tests.released.interface import public_names

PUBLIC = {
    f"{package}.{name}": getattr(import_module(package), name)
    for package, names in public_names().items()
    for name in names
}
DOCUMENTED = {
    name: thing
    for name, thing in PUBLIC.items()
    if inspect.isclass(thing) or inspect.isfunction(thing)
}
ONCE_EACH = {thing: name for name, thing in DOCUMENTED.items()}
every_one = pytest.mark.parametrize("thing", ONCE_EACH, ids=ONCE_EACH.values())


def sections(thing):
    """The text under each NumPy-style heading of its own docstring."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@every_one
def test_it_describes_each_parameter_and_what_comes_back(thing):
    found = sections(thing)
    is_error = inspect.isclass(thing) and issubclass(thing, BaseException)
    parameters = set() if is_error else set(inspect.signature(thing).parameters)
    entries = re.findall(r"^(\S[^:\n]*)", found.get("Parameters", ""), re.M)
    assert {name.strip("* ") for entry in entries for name in entry.split(",")} == parameters
    if inspect.isgeneratorfunction(thing):
        assert "Yields" in found
    elif inspect.isfunction(thing):
        assert "Returns" in found


@every_one
def test_its_examples_print_what_they_say(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_examples(sections(thing)["Examples"])
    assert any(example.want for example in examples)
    runner, report = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS), []
    for test in doctest.DocTestFinder().find(thing, globs={"__name__": "__main__"}):
        runner.run(test, out=report.append)  # a class's methods are among them
    assert runner.tries >= len(examples) and not runner.failures, "".join(report)
