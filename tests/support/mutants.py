"""The slips that students make, generated from the source of a textbook function."""

import ast
import linecache
import re
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from itertools import islice
from pathlib import Path
from unittest.mock import patch

import numpy as np

from qpedu.course.grader.boxes import BOXES, first_order, interior, working_set
from qpedu.methods.user.loop_limit import EndlessLoop, LoopLimit

STEP = re.compile(r"(?:# (?:BA)?|and |\. )(\d)(?=\. | and \d\. )")
OPPOSITE = {"argmin": "argmax", "argmax": "argmin", "min": "max", "max": "min"}
OPPOSITE |= {"maximum": "minimum", "minimum": "maximum"}


@dataclass
class Mutant:
    method: str
    kind: str
    line: int
    source: str  # of the whole file
    steps: set  # of the box, in which the slip lies
    was: str
    now: str

    def __str__(self):
        return f"{self.method}:{self.line} {self.kind}: {self.was}  ->  {self.now}"

    def function(self):
        """As if it had been written in a notebook's cell."""
        name, space = f"<cell {id(self)}>", {"__name__": "__main__"}
        linecache.cache[name] = len(self.source), None, self.source.splitlines(True), name
        exec(compile(self.source, name, "exec"), space)
        return space[self.method]

    def is_placed_by(self, verdict):
        """Whether a check names its step, or quotes a line of its step."""
        if verdict.step is not None:
            return verdict.step in self.steps
        quoted = re.search(r"line (\d+)", verdict.message)
        return bool(quoted and steps_by_line(self.method).get(int(quoted[1]), set()) & self.steps)

    def takes_other_steps(self):
        """Whether x goes another way than the textbook's, on problems that the check has not."""
        function = self.function()
        for problem, right in unseen_runs(self.method):
            try:
                path = LoopLimit(200_000).call(path_of, function, problem, len(right))
            except (Exception, EndlessLoop):
                return True
            shared = min(len(path), len(right))
            if abs(len(path) - len(right)) > 2 or not np.allclose(path[:shared], right[:shared]):
                return True
        return False


def path_of(function, problem, most):
    with np.errstate(all="ignore"):
        steps = function(*map(np.copy, problem.arrays), **deepcopy(problem.options))
        return [step["x"] for step in islice(steps, most + 3)]


@cache
def unseen_runs(method):
    """Problems of the check's kinds from other seeds, with the textbook's path on each."""
    box, problems = BOXES[method], []
    file = next(
        each for each in (working_set, interior, first_order) if box in list(vars(each).values())
    )
    for shift in 600, 1200, 1800:
        with patch.dict(vars(file)):
            for name in {"SMALL", "STANDARD"} & vars(file).keys():
                vars(file)[name] = [(seed + shift, n) for seed, n in vars(file)[name]]
            problems += [each for each in box.problems() if not each.open_step]
    runs = []
    for problem in problems:
        with suppress(ValueError):  # add-drop may meet dependent normals, or go round for ever
            if len(path := path_of(box.function, problem, 2000)) < 2000:
                runs.append((problem, path))
    return runs


def source_of(method):
    return Path(import_module(f"qpedu.textbook.{method}").__file__).read_text(encoding="utf-8")


@cache
def steps_by_line(method):
    """The steps of the box that each line serves, by the numbered comments above it.

    A helper's lines serve the steps that call it, until it has a numbered comment of its own.
    """
    source = source_of(method)
    lines = source.splitlines()
    functions = {f.name: f for f in ast.parse(source).body if isinstance(f, ast.FunctionDef)}
    found = {}

    def mark(function, steps):
        here = {}
        for number in range(function.lineno, function.end_lineno + 1):
            text = lines[number - 1].strip()
            if re.match(r"# (BA)?\d", text):
                steps = set(map(int, STEP.findall(text)))
            named = re.search(r"# for steps? ([\d, and]+)", text)
            here[number] = set(map(int, re.findall(r"\d", named[1]))) if named else steps
            found.setdefault(number, set()).update(here[number])
        for node in ast.walk(function):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in functions:
                mark(functions[node.func.id], here[node.lineno])

    mark(functions[method], {0})
    return found


def names_in(node):
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


def slips(node, parameters):
    """Each (kind, replacement) for one node of the syntax tree."""
    if names_in(node) <= {"n", "m"} and names_in(node) or ast.unparse(node) == "-ZERO":
        return  # sizes and allowances for rounding are no formulas of the box
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        if not isinstance(node.right, ast.List | ast.ListComp):
            flipped = ast.Sub() if isinstance(node.op, ast.Add) else ast.Add()
            yield "a sign", ast.BinOp(node.left, flipped, node.right)
        yield "a missing term", node.left
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield "a sign", node.operand
    if isinstance(node, ast.Attribute) and node.attr == "T":
        yield "a missing transpose", node.value
    if isinstance(node, ast.Attribute) and node.attr in OPPOSITE:
        yield "the greatest for the least", ast.Attribute(node.value, OPPOSITE[node.attr])
    if isinstance(node, ast.Subscript) and re.match(r"np\.argm", ast.unparse(node.slice)):
        yield "a position for a row", node.slice
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
        if getattr(node.right, "id", "") in parameters:
            yield "a forgotten parameter", node.left
        if getattr(node.left, "id", "") in parameters and isinstance(node.op, ast.Mult):
            yield "a forgotten parameter", node.right


PARAMETERS = set("alpha beta gamma delta eta theta mu nu rho sigma omega t penalty".split())
PARAMETERS |= {"mu0", "primal", "dual", "TO_BOUNDARY", "ARMIJO"}


def mutants(method):
    """Every mutant with one slip. The lines keep their numbers."""
    source, steps = source_of(method), steps_by_line(method)
    encoded = source.encode().splitlines(True)
    for node in ast.walk(ast.parse(source)):
        for kind, new in slips(node, PARAMETERS) if isinstance(node, ast.expr) else []:
            if node.lineno != node.end_lineno or node.lineno not in steps:
                continue
            lines, line = list(encoded), encoded[node.lineno - 1]
            middle = f"({ast.unparse(deepcopy(new))})".encode()
            lines[node.lineno - 1] = line[: node.col_offset] + middle + line[node.end_col_offset :]
            was, now = line.decode().strip(), lines[node.lineno - 1].decode().strip()
            changed = b"".join(lines).decode()
            yield Mutant(method, kind, node.lineno, changed, steps[node.lineno], was, now)
