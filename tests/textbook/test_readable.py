"""The limits that keep a textbook file readable in one sitting."""

import ast
import inspect
from pathlib import Path

import pytest

import qpedu
from qpedu import textbook

FILES = sorted(set(Path(textbook.__file__).parent.glob("*.py")) - {Path(textbook.__file__)})
LONGEST = 45  # lines, with the signature and the docstring
MODULES = {"collections.abc", "numpy", "numpy.linalg", "numpy.typing", "scipy.linalg"}
ONLY_HERE = ["admm", "augmented_lagrangian", "projected_gradient"]  # they have no row in METHODS

every_file = pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)


def nodes(path, *kinds):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return [node for node in ast.walk(tree) if isinstance(node, kinds)]


def test_every_method_has_a_file_and_a_place_in_the_guide():
    names = sorted([*(name.replace("-", "_") for name in qpedu.METHODS), *ONLY_HERE])
    assert [path.stem for path in FILES] == sorted(textbook.__all__) == names
    assert [name for name in names if f"\n    {name} " not in textbook.__doc__] == []


@every_file
def test_the_method_comes_first_and_states_its_assumptions(path):
    function = getattr(textbook, path.stem)
    assert nodes(path, ast.FunctionDef)[0].name == path.stem
    assert inspect.isgeneratorfunction(function)
    assert list(inspect.signature(function).parameters)[:5] == ["H", "c", "A", "b", "x"]
    assert "Assumes" in function.__doc__


@every_file
def test_it_imports_only_numpy_scipy_linalg_and_the_marker(path):
    imported = {alias.name for node in nodes(path, ast.Import) for alias in node.names}
    imported |= {node.module for node in nodes(path, ast.ImportFrom)}
    assert imported <= MODULES | {"qpedu.textbook.marker"}


@every_file
def test_it_has_no_class_walrus_or_packed_line(path):
    assert nodes(path, ast.ClassDef, ast.NamedExpr) == []
    assert "# fmt:" not in path.read_text(encoding="utf-8")


@every_file
def test_every_function_is_short_and_documented(path):
    for function in nodes(path, ast.FunctionDef):
        assert function.end_lineno - function.lineno + 1 <= LONGEST, function.name
        assert ast.get_docstring(function), function.name


@every_file
def test_every_small_threshold_has_a_name(path):
    statements = [line for function in nodes(path, ast.FunctionDef) for line in function.body]
    constants = [n.value for s in statements for n in ast.walk(s) if isinstance(n, ast.Constant)]
    assert [value for value in constants if isinstance(value, float) and 0 < value < 1] == []
