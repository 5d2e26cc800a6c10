"""The limits that keep a textbook file readable in one sitting."""

import ast
import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import qpedu
from qpedu import textbook
from tests.support.skeletons import SKELETONS

FOLDER = Path(textbook.__file__).parent
FILES = sorted(set(FOLDER.glob("*.py")) - {FOLDER / "__init__.py", FOLDER / "marker.py"})
LONGEST = 45  # lines, with the signature, and the docstring as far as its list of parameters
MODULES = {"collections.abc", "numpy", "numpy.linalg", "numpy.typing", "scipy.linalg"}
ONLY_HERE = ["admm", "augmented_lagrangian", "projected_gradient"]  # they have no row in METHODS

every_file = pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)


def nodes(path, *kinds):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return [node for node in ast.walk(tree) if isinstance(node, kinds)]


def test_every_method_has_a_file_and_a_place_in_the_guide():
    names = sorted([*(name.replace("-", "_") for name in qpedu.METHODS), *ONLY_HERE])
    assert [path.stem for path in FILES] == sorted(textbook.__all__) == names
    lessons = dict(re.findall(r"^ +(\w+)\.py +(\d\d) ", textbook.__doc__, re.M))
    assert lessons == {name: skeleton.lesson[:2] for name, skeleton in SKELETONS.items()}
    assert sorted(lessons) == names


@every_file
def test_the_method_comes_first_and_states_its_assumptions(path):
    function = getattr(textbook, path.stem)
    assert nodes(path, ast.FunctionDef)[0].name == path.stem
    assert inspect.isgeneratorfunction(function)
    assert list(inspect.signature(function).parameters)[:5] == ["H", "c", "A", "b", "x"]
    assert "Assumes" in function.__doc__


@every_file
def test_it_imports_only_numpy_and_scipy_linalg(path):
    imported = {alias.name for node in nodes(path, ast.Import) for alias in node.names}
    imported |= {node.module for node in nodes(path, ast.ImportFrom)}
    assert imported <= MODULES


def test_each_file_runs_alone_where_there_is_no_qpedu(tmp_path):
    code = """
import doctest, pathlib, runpy, sys
sys.modules["qpedu"] = None
for path in pathlib.Path().glob("*.py"):
    names = runpy.run_path(path)
    text = names[path.stem].__doc__.replace(f"from qpedu.textbook import {path.stem}", "pass")
    example = doctest.DocTestParser().get_doctest(text, names, path.stem, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    print(path.stem if tried and not failed else "failed")
"""
    for path in FILES:
        shutil.copy(path, tmp_path)
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert sorted(printed.split()) == sorted(textbook.__all__)


@every_file
def test_it_has_no_class_walrus_or_packed_line(path):
    assert nodes(path, ast.ClassDef, ast.NamedExpr) == []
    assert "# fmt:" not in path.read_text(encoding="utf-8")


@every_file
def test_every_function_is_short_and_documented(path):
    for function in nodes(path, ast.FunctionDef):
        assert ast.get_docstring(function), function.name
        _, heading, reference = ast.get_docstring(function).partition("\n\nParameters")
        length = function.end_lineno - function.lineno + 1 - (heading + reference).count("\n")
        assert length <= LONGEST, function.name


@every_file
def test_every_small_threshold_has_a_name(path):
    statements = [line for function in nodes(path, ast.FunctionDef) for line in function.body]
    constants = [n.value for s in statements for n in ast.walk(s) if isinstance(n, ast.Constant)]
    assert [value for value in constants if isinstance(value, float) and 0 < value < 1] == []
