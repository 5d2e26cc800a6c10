"""Describe a package's public interface. This runs on a released package, and on today's."""

import ast
import inspect
import re
from contextlib import redirect_stdout, suppress
from importlib import import_module
from io import StringIO
from pathlib import Path

import qpedu
from qpedu.cli import main

POSITIONAL = "POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"
VARIADIC = "VAR_POSITIONAL", "VAR_KEYWORD"


def module_paths():
    """Every module but __main__, which runs the command line when it is imported."""
    package = Path(qpedu.__file__).parent
    for file in sorted(package.rglob("*.py")):
        path = ".".join(file.relative_to(package.parent).with_suffix("").parts)
        if file.stem != "__main__":
            yield path.removesuffix(".__init__")


def public_names():
    """The names in each package's __all__."""
    packages = [import_module(path) for path in module_paths()]
    packages = [each for each in packages if each.__file__.endswith("__init__.py")]
    return {each.__name__: each.__all__ for each in packages if "__all__" in vars(each)}


def stored(node):
    """The names and attributes that the code under this node assigns to."""
    return [each for each in ast.walk(node) if isinstance(getattr(each, "ctx", None), ast.Store)]


def defined_names(module):
    """The public names that a module defines or lists in __all__, and not those it only uses."""
    names = set(getattr(module, "__all__", []))
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            assigned = {each.id for each in stored(node) if isinstance(each, ast.Name)}
            names |= assigned & vars(module).keys()  # a comprehension's variable is not there
    return sorted(name for name in names if not name.startswith("_"))


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).partition(".")[0] == "qpedu"


def members(cls):
    """A class's public methods, operators, fields, and whatever its methods assign to self."""
    names, operators = set(), set()
    for base in filter(is_ours, cls.__mro__):
        names |= vars(base).keys() | inspect.get_annotations(base).keys()
        for name, value in vars(base).items():
            if name.startswith("__") and inspect.isfunction(value):
                operators.add(name)
        for node in stored(ast.parse(inspect.getsource(base))):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self":
                names.add(node.attr)
    operators -= {"__post_init__", "__annotate_func__"}  # only Python calls these
    return sorted({name for name in names if not name.startswith("_")} | operators)


def parameters(function):
    """Each parameter's name, its kind, and whether a call may leave it out."""
    found = []
    for each in inspect.signature(function).parameters.values():
        optional = each.default is not each.empty or each.kind.name in VARIADIC
        found.append({"name": each.name, "kind": each.kind.name, "optional": optional})
    return found


def describe(thing):
    """What callers may rely on in a function or a class. A constant need only exist."""
    if inspect.isclass(thing) and is_ours(thing):
        return {"members": {name: describe_member(thing, name) for name in members(thing)}}
    if inspect.isroutine(thing) and is_ours(thing):
        return {"parameters": parameters(thing)}
    return {}


def describe_member(cls, name):
    if name.startswith("__") and name not in ("__init__", "__call__"):
        return {}  # an operator need only exist: in a + b nobody names the parameters
    return describe(getattr(cls, name, None))


def describe_modules(every_name):
    """The public names, or else every name of every module that has no leading underscore."""
    if every_name:
        promised = {path: defined_names(import_module(path)) for path in module_paths()}
    else:
        promised = public_names()
    return {
        path: {name: describe(getattr(import_module(path), name)) for name in names}
        for path, names in promised.items()
    }


def broken_calls(old, new):
    """The ways in which a call that suited the old parameters may not suit the new."""
    by_name = {each["name"]: each for each in new}
    positional = [each["name"] for each in new if each["kind"] in POSITIONAL]
    for position, was in enumerate(old):
        name, now = was["name"], by_name.get(was["name"])
        if was["kind"] in VARIADIC:
            if was["kind"] not in [each["kind"] for each in new]:
                yield f"no longer takes any number of {name}"
        elif now is None:
            yield f"has lost the parameter {name}"
        elif was["kind"] in POSITIONAL and positional[position : position + 1] != [name]:
            yield f"has moved the parameter {name}"
        elif now["kind"] not in (was["kind"], "POSITIONAL_OR_KEYWORD"):
            yield f"no longer takes {name} by keyword"
        elif was["optional"] and not now["optional"]:
            yield f"now requires {name}"
    for name in sorted(by_name.keys() - {each["name"] for each in old}):
        if not by_name[name]["optional"]:
            yield f"requires the new parameter {name}"


def broken_promises(label, old, thing):
    """How a function or a class falls short of its old description."""
    if "parameters" in old:
        if not callable(thing):
            yield f"{label} can no longer be called"
            return
        for fault in broken_calls(old["parameters"], parameters(thing)):
            yield f"{label} {fault}"
    if "members" in old:
        if not inspect.isclass(thing):
            yield f"{label} is no longer a class"
            return
        present = {*dir(thing), *members(thing)}
        for name, member in old["members"].items():
            if name in present:
                yield from broken_promises(f"{label}.{name}", member, getattr(thing, name, None))
            else:
                yield f"{label}.{name} is gone"


def help_text(*command):
    with redirect_stdout(StringIO()) as printed, suppress(SystemExit):
        main([*command, "--help"])
    return printed.getvalue()


def flags():
    """Each command's flags, as its help lists them."""
    commands = re.findall(r"^    (\w+)\s", help_text(), re.M)
    return {
        name: re.findall(r"^  (?:-\w, )?(--[\w-]+)", help_text(name), re.M) for name in commands
    }
