"""The worked solution of a small problem, step by step, in Markdown or in LaTeX.

It is composed once, as a list of blocks, from whatever the steps carry. `markup` writes it out.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np

from qpedu.errors import QPError
from qpedu.linalg.arrays import Matrix, Vector, dense, largest
from qpedu.model import text
from qpedu.model.nonlinear import Problem, local_model
from qpedu.model.problem import QP
from qpedu.model.text import markup, typeset
from qpedu.model.text.markup import Block, Heading, Math
from qpedu.model.text.table import Table, cell
from qpedu.trace import Step

MOST_VARIABLES, MOST_CONSTRAINTS, MOST_STEPS = 8, 24, 600
MOST_COLUMNS = 9  # a wider table is cut into several


@runtime_checkable
class _Run(Protocol):
    """What is read from a `Result`, whose own module imports this one."""

    @property
    def problem(self) -> Problem: ...
    @property
    def method(self) -> str: ...
    @property
    def steps(self) -> tuple[Step, ...]: ...
    @property
    def status(self) -> str: ...
    @property
    def message(self) -> str: ...
    @property
    def x(self) -> Vector: ...
    @property
    def multipliers(self) -> Vector: ...
    @property
    def certificate(self) -> Vector | None: ...
    @property
    def solved(self) -> bool: ...
    @property
    def objective(self) -> float: ...
    @property
    def iterations(self) -> int: ...


def markdown(result: _Run) -> str:
    """The worked solution as Markdown, with its mathematics between dollar signs."""
    return markup.markdown(_solution(result))


def latex(result: _Run, *, body_only: bool = False) -> str:
    """A document for pdflatex; or its body alone, which needs amsmath and graphicx."""
    return markup.latex(_solution(result), body_only)


def _solution(result: _Run) -> Iterator[Block]:
    if not isinstance(result, _Run):
        raise QPError(f"A worked solution needs a result of solve, not {type(result).__name__}.")
    problem, k = result.problem, len(result.multipliers)
    if problem.n > MOST_VARIABLES or k > MOST_CONSTRAINTS or result.iterations > MOST_STEPS:
        raise QPError(
            f"A worked solution takes at most {MOST_VARIABLES} variables, {MOST_CONSTRAINTS} "
            f"constraints and {MOST_STEPS} steps, and this run has {problem.n:,}, {k:,} and "
            f"{result.iterations:,}. Use max_iter for fewer steps, or qpedu.views.steps_table."
        )
    yield Heading(f"Worked solution{': ' * bool(problem.name)}{problem.name}", level=1)
    yield from statement(problem)
    yield f"The method is {result.method}. A number that is no simple fraction is rounded."
    yield from working(result)


def working(result: _Run, systems: bool = False) -> Iterator[Block]:
    """Each step, and the proof of the status.

    `systems` adds the linear system behind each step. It is for the active-set method on a
    strictly convex QP from a feasible start, where every direction comes from one.
    """
    qp = result.problem.linear
    for k, step in enumerate(result.steps):
        before = result.steps[max(k - 1, 0)]
        yield Heading(f"Step {k}: {step.move}")
        if systems and k:
            yield from _step_system(qp, before)
        yield step.explanation
        yield from _step(step, before.x)
    if systems and result.solved and result.steps[-1].move != "newton":
        yield Heading("The last multipliers")  # a full step would have brought them with it
        yield from _step_system(qp, result.steps[-1])
    yield from _ending(result)
    yield f"Status: {result.status.replace('_', ' ')}. {result.message}"


def kkt_system(qp: QP, W: Sequence[int], unknown: str, right: Vector) -> Math:
    """The KKT matrix of the working set W, times the unknowns, equal to `right`; and the answer."""
    K = kkt_matrix(qp, W)
    letters = [f"{unknown}_{j + 1}" for j in range(qp.n)] + [rf"\lambda_{{{i + 1}}}" for i in W]
    answer = np.linalg.solve(K, right)
    found = [f"{unknown} = {_column(answer[: qp.n])}"]
    found += [f"{a} = {_number(v)}" for a, v in zip(letters, answer, strict=True)][qp.n :]
    system = f"{_matrix(K)} {_stack(letters)} = {_column(right)}"
    return Math(system + r" \quad \Longrightarrow \quad " + r", \quad ".join(found))


def kkt_matrix(qp: QP, W: Sequence[int]) -> Matrix:
    """K, with the sign that makes its unknowns a vector of variables and then λ."""
    A = dense(qp.constraints.A)[list(W)]
    return np.block([[dense(qp.H), -A.T], [A, np.zeros((len(W), len(W)))]])


def _step_system(qp: QP, at: Step) -> Iterator[Block]:
    W, g = [i - 1 for i in at.working_set or ()], qp.gradient(at.x)
    where = f"At {text.point(at.x)} the gradient is g = {text.point(g)}."
    if W:
        held = f"W = {{{', '.join(str(i + 1) for i in W)}}}"
        yield f"{where} Solve Hp − Aᵀλ = −g and Ap = 0, where A has the rows aᵢᵀ of {held}."
    else:
        yield f"{where} The working set is empty, so solve Hp = −g."
    yield kkt_system(qp, W, "p", np.append(-g, np.zeros(len(W))))


def statement(problem: Problem) -> Iterator[Block]:
    """The problem, with its constraints numbered, and the notation."""
    if not isinstance(problem, QP):
        yield f"{problem!r}."
        rows = [[f"({i + 1})", problem.formula(i)] for i in range(len(problem.curved))]
        limits = range(len(rows), len(rows) + len(problem.linear.constraints))
        rows += [[f"({i + 1})", problem.formula(i)] for i in limits]
        yield from [Table(["", "constraint"], rows)] * bool(rows)
        return
    shown = problem
    if not all(name.isascii() and name.isalnum() for name in problem.names):
        shown = problem.replace(names=None)  # any other name stays out of the mathematics
        pairs = zip(map(text.symbol, shown.names), problem.names, strict=True)
        yield Table(["variable", "name"], list(pairs))
    yield Math(typeset.latex(shown))
    yield (
        f"The vector x is ({', '.join(map(text.symbol, shown.names))}), and f is "
        f"{'minus ' * problem.maximizing}the objective. Inequality i is read as aᵢᵀx ≥ bᵢ, "
        "with slack sᵢ = aᵢᵀx − bᵢ and multiplier λᵢ."
    )


def _step(step: Step, before: Vector) -> Iterator[Block]:
    p, alpha, move = step.direction, step.alpha, f"x = {_column(step.x)}"
    if p is not None and alpha is not None and np.allclose(before + alpha * p, step.x, 1e-7, 1e-10):
        move = rf"x \leftarrow x + \alpha p = {_column(before)} + {_times(alpha, p)}"
        move, p, alpha = f"{move} = {_column(step.x)}", None, None
    values = {"p": p, r"\alpha": alpha, "f": step.problem.f(step.x)}
    facts = [
        f"{name} = {_column(v) if np.ndim(v) else _number(v)}"
        for name, v in values.items()
        if v is not None
    ]
    if step.mu is not None:
        facts.append(rf"\mu = {_decimal(step.mu)}")
    if step.working_set is not None:
        facts.append(rf"W = \lbrace {', '.join(map(str, step.working_set))} \rbrace")
    yield Math(r", \qquad ".join([move, *facts]))
    if details := step.details:
        yield from _table(Table(list(details), [list(details.values())]), labelled=False)
    if (tableau := step.tableau) is not None:
        yield from _table(tableau)
    elif len(slack := step.problem.slack(step.x)):
        rows, marked = list[list[Any]](), []
        if step.ratios is not None:
            rows.append(["blocks at α", *(r if np.isfinite(r) else None for r in step.ratios)])
            marked += [] if step.added is None else [(0, step.added + 1)]
        rows.append(["slack now", *slack])
        if step.multipliers is not None:
            marked += [] if step.dropped is None else [(len(rows), step.dropped + 1)]
            rows.append(["multiplier λ", *step.multipliers])
        numbers = [f"({i + 1})" for i in range(len(slack))]
        yield from _table(Table(["constraint", *numbers], rows, marked=marked))


def _ending(result: _Run) -> Iterator[Block]:
    """The proof of the status, worked out afresh from the problem."""
    x, lam, problem = result.x, result.multipliers, result.problem
    if result.solved:
        limits, g = local_model(problem, x).constraints, problem.gradient(x)
        yield Heading("The KKT conditions")
        yield "At the last point the gradient g is a combination of the constraints' normals."
        yield Math(rf"x = {_column(x)}, \qquad g = {_column(g)}, \qquad " + _pull(limits.A, lam))
        if (miss := largest(g - limits.combine(lam))) > 1e-11:
            yield f"The two differ by at most {text.decimal(miss, 2)}."
        slack = problem.slack(x)
        yield from _by_constraint(
            "Each inequality needs sᵢ ≥ 0, λᵢ ≥ 0 and λᵢsᵢ = 0, to the method's accuracy."
            + " An equality needs only sᵢ = 0." * bool(limits.equality.any()),
            {"sᵢ": slack, "λᵢ": lam, "λᵢsᵢ": lam * slack},
        )
        yield Math(rf"\text{{objective}} = {_number(result.objective)}")
    elif result.status == "infeasible":
        limits = problem.linear.constraints
        own = lam[len(lam) - len(limits) :]  # curved constraints come first, and have no weight
        yield Heading("The certificate of infeasibility")
        why = "Add up the constraints with these weights, none negative on an inequality."
        yield from _by_constraint(why, {"λᵢ": lam})
        yield Math(
            _pull(limits.A, own) + rf", \qquad \sum \lambda_i b_i = {_number(own @ limits.b)}"
        )
        yield "So the sum reads 0 ≥ a positive number, whatever x is."
    elif result.status == "unbounded" and (d := result.certificate) is not None:
        terms = [problem.f(x), problem.gradient(x) @ d, d @ (problem.hessian(x) @ d) / 2]
        terms = [0.0 if text.fraction(term) == 0 else term for term in terms]
        along = text.combination(zip(terms, ["", "t", "t^2"], strict=True), _number, minus="-")
        yield Heading("The certificate of unboundedness")
        yield Math(rf"x = {_column(x)}, \qquad d = {_column(d)}, \qquad f(x + td) = {along}")
        yield from _by_constraint(
            "The point x is feasible, and no slack shrinks along d.",
            {"sᵢ": problem.slack(x), "aᵢᵀd": problem.linear.constraints.A @ d},
        )
    else:
        yield Heading("No conclusion")


def _by_constraint(words: str, rows: dict[str, Vector]) -> Iterator[Block]:
    if k := len(next(iter(rows.values()))):
        yield words
        columns = ["constraint", *(f"({i + 1})" for i in range(k))]
        yield from _table(Table(columns, [[name, *values] for name, values in rows.items()]))


def _table(table: Table, labelled: bool = True) -> Iterator[Table]:
    """The table with its numbers typeset, in pieces that fit a page. Each repeats the labels."""
    for first in range(labelled, max(len(table.columns), 1 + labelled), MOST_COLUMNS):
        kept = [0] * labelled + [*range(len(table.columns))][first : first + MOST_COLUMNS]
        rows = [[_entry(row[j]) for j in kept] for row in table.rows]
        marked = [(i, kept.index(j)) for i, j in table.marked if j in kept]
        caption = table.caption * (first + MOST_COLUMNS >= len(table.columns))
        yield Table([table.columns[j] for j in kept], rows, caption, marked)


def _entry(value: Any) -> str:
    return Math(_number(value)) if isinstance(value, float) else cell(value)


def _pull(A: Any, lam: Vector) -> str:
    """Σλᵢaᵢ, term by term if there are few."""
    A = dense(A)
    terms = [_times(w, a) for w, a in zip(lam, A, strict=True) if text.fraction(w) != 0]
    middle = [" + ".join(terms)] * (0 < len(terms) <= 3)
    return " = ".join([r"\sum \lambda_i a_i", *middle, _column(lam @ A)])


def _times(factor: float, vector: Vector) -> str:
    written = _number(factor)
    return (rf"\left({written}\right)" if factor < 0 else written) + _column(vector)


def _column(values: Any) -> str:
    return _stack(_number(value, r"{}/{}") for value in values)


def _matrix(rows: Any) -> str:
    return _stack(" & ".join(_number(value, r"{}/{}") for value in row) for row in rows)


def _stack(lines: Iterable[str]) -> str:
    return r"\begin{pmatrix} " + r" \\ ".join(lines) + r" \end{pmatrix}"


def _number(value: Any, form: str = r"\tfrac{{{}}}{{{}}}") -> str:
    if (simple := text.fraction(value, 1000)) is None:
        return _decimal(value)
    if simple.denominator == 1:
        return str(simple)
    return "-" * (simple < 0) + form.format(abs(simple.numerator), simple.denominator)


def _decimal(value: float) -> str:
    mantissa, _, power = text.decimal(value, 5).replace("−", "-").partition("e")
    return mantissa.replace("∞", r"\infty") + rf"{{\cdot}}10^{{{power}}}" * bool(power)
