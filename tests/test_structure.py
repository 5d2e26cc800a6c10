"""Imports run one way, in no circle, and name only packages that are declared."""

import ast
import re
import sys
import tomllib
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
# Each part imports only from those before it.
PARTS = """
    textbook errors linalg model judge trace worked result methods solve problems analysis
    views course teaching _compat __init__ cli __main__
""".split()
SOLVER_NEEDS = {"numpy", "scipy", "qdldl"}
RUN_BUT_NOT_IMPORTED = {"jupyterlab", "jupyterlab-deck"}


def imports(path):
    """Every import of a file as a tuple of names, even one in a function or only for types."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import, which this test cannot follow"
            yield from ((*node.module.split("."), alias.name) for alias in node.names)


def import_graph(package):
    """The files that each file imports, as tuples such as ("qpedu", "judge", "__init__")."""
    files = {p.relative_to(package.parent).with_suffix("").parts: p for p in package.rglob("*.py")}
    graph = {}
    for file, path in files.items():
        graph[file] = set()
        for name in imports(path):
            if name[0] == package.name:
                candidates = name, (*name, "__init__"), name[:-1], (*name[:-1], "__init__")
                found = [each for each in candidates if each in files]
                assert found, f"{path} imports {'.'.join(name)}, which is not among today's files"
                graph[file].add(found[0])
    return graph


def circle(graph):
    """A circle among the files and folders of any one folder, or [] if there is none."""
    neighbours = defaultdict(set)
    for file, imported in graph.items():
        for other in imported - {file}:
            depth = next(k for k, (a, b) in enumerate(zip(file, other, strict=False), 1) if a != b)
            neighbours["/".join(file[:depth])].add("/".join(other[:depth]))
    try:
        TopologicalSorter(neighbours).prepare()
    except CycleError as error:
        return sorted(set(error.args[1]))
    return []


def outside(*paths):
    """The packages that these files, or the files in these folders, import."""
    files = [file for path in paths for file in (path.rglob("*.py") if path.is_dir() else [path])]
    found = {name[0] for file in files for name in imports(file)}
    return found - {*sys.stdlib_module_names, "qpedu", "tests", "tools", "benchmarks"}


def normalized(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def declared(*extras):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    optional = [each for extra in extras for each in project["optional-dependencies"][extra]]
    return set(map(normalized, project["dependencies"] + optional))


def distributions(packages):
    """What pip calls these packages. One that is not installed is taken to go by its own name."""
    known = packages_distributions() | {"websocket": ["websocket-client"]}
    return {normalized(known.get(name, [name])[0]) for name in packages}


GRAPH = import_graph(ROOT / "qpedu")


def test_there_is_no_circle():
    assert circle(GRAPH) == []


@pytest.mark.parametrize(
    "files, found",
    [
        ({"a": "import p.b", "b": "from p import c", "c": ""}, []),
        ({"a": "import p.b", "b": "def f():\n    from p.a import g"}, ["p/a", "p/b"]),
        ({"a": "import p.b", "b": "import p.c", "c": "import p.a"}, ["p/a", "p/b", "p/c"]),
        ({"f/a": "import p.f.b", "f/b": "if False:\n    import p.f.a"}, ["p/f/a", "p/f/b"]),
        ({"f/a": "import p.g.a", "g/a": "", "g/b": "import p.f.b", "f/b": ""}, ["p/f", "p/g"]),
        ({"__init__": "import p.a", "a": "from p import name"}, ["p/__init__", "p/a"]),
    ],
)
def test_a_circle_would_be_found(files, found, tmp_path):
    for name, code in files.items():
        path = tmp_path / "p" / f"{name}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(code)
    assert circle(import_graph(tmp_path / "p")) == found


def test_each_part_imports_only_from_those_before_it():
    pairs = [(file, other) for file, imported in GRAPH.items() for other in imported]
    assert [(a, b) for a, b in pairs if PARTS.index(b[1]) > PARTS.index(a[1])] == []


def test_the_solvers_need_only_numpy_scipy_and_qdldl():
    library = PARTS[: PARTS.index("views")]
    paths = [path for path in (ROOT / "qpedu").iterdir() if path.stem in library]
    assert outside(*paths) == SOLVER_NEEDS


def test_the_package_declares_what_it_imports_and_no_more():
    assert distributions(outside(ROOT / "qpedu")) == declared() - RUN_BUT_NOT_IMPORTED


@pytest.mark.parametrize(
    "folder, extras",
    [
        ("tests", ["test", "class", "hub"]),
        ("tools", []),
        ("classroom", ["class"]),
        ("benchmarks", ["test", "bench"]),
    ],
)
def test_the_other_folders_declare_what_they_import(folder, extras):
    assert distributions(outside(ROOT / folder)) <= declared(*extras)
