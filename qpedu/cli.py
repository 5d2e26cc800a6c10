"""The command line. Exit status: 0 when solved or done, 1 when not solved, 2 for bad input."""

import argparse
import io
import json
import math
import os
import sys
import time
import warnings
from collections.abc import Sequence
from pathlib import Path

import scipy.sparse as sp

import qpedu
from qpedu.errors import QPError
from qpedu.linalg.arrays import as_vector, largest
from qpedu.model.problem import QP
from qpedu.problems.homework import CHARACTERS
from qpedu.result import Result
from qpedu.teaching import copy_and_launch
from qpedu.trace import Step

QUIET_SECONDS = 1.0  # a run that lasts longer than this gets an iteration log


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an old Windows console has no μ
    arguments = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: print(f"qpedu: {message}", file=sys.stderr)
            return arguments.run(arguments)
    except BrokenPipeError:  # as in `qpedu solve FILE | head`: the reader has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (QPError, OSError) as error:
        print(f"qpedu: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="qpedu", description="A course on quadratic programming.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    lab = commands.add_parser("lab", help="copy the lessons to a folder and open them")
    lab.add_argument("dir", nargs="?", default="qpedu-lessons", help="default: %(default)s")
    lab.add_argument("--no-launch", action="store_true", help="only copy")
    lab.set_defaults(run=_lab)

    solve = commands.add_parser("solve", help="solve the problem in an MPS or QPS file")
    solve.add_argument("file")
    solve.add_argument("--method", default="auto", help=f"auto, {', '.join(qpedu.METHODS)}")
    solve.add_argument("--json", action="store_true", help="print one JSON object")
    solve.add_argument("--plot", metavar="OUT", help="draw the run: .png, .svg, .pdf or .gif")
    solve.add_argument("--log", action="store_true", help="log every step, even on a short run")
    solve.add_argument("--max-iter", type=int, metavar="STEPS")
    solve.add_argument("--time-limit", type=float, metavar="SECONDS")
    solve.set_defaults(run=_solve)

    convert = commands.add_parser("convert", help="write a problem file in another format")
    convert.add_argument("file", metavar="IN")
    convert.add_argument("out", metavar="OUT")
    convert.add_argument("--format", help="qps, mps or ponceleon; by default, from OUT's name")
    convert.add_argument("--rho", type=float, help="add the term rho·|x − x0|²/2")
    convert.add_argument("--x0", help="one number, or one for each variable with commas between")
    convert.set_defaults(run=_convert)
    for reader in solve, convert:
        reader.add_argument("--encoding", help="the file's code page, such as cp1250")

    export = commands.add_parser("export", help="build the course as a static site")
    export.add_argument("dir")
    export.add_argument("--lessons", metavar="FOLDER", help="your own notebooks, in place of ours")
    export.set_defaults(run=_export)

    homework = commands.add_parser("homework", help="write a sheet and a key for each student")
    homework.add_argument("roster", metavar="ROSTER", help="a CSV file with the students' names")
    homework.add_argument("out", metavar="OUT", help="a folder")
    homework.add_argument(
        "--character", default="edge", help=f"{', '.join(CHARACTERS)}; default: %(default)s"
    )
    homework.add_argument("--n", type=int, default=2, help="variables: 2 (the default) or 3")
    homework.add_argument("--title", default="Homework", help="the heading of every sheet")
    homework.add_argument(
        "--name",
        action="append",
        default=[],
        metavar="COLUMN",
        help="the heading over the names; give it again for each further part of a name",
    )
    homework.add_argument("--id", metavar="COLUMN", help="the heading over the students' ids")
    homework.add_argument("--no-header", action="store_true", help="the first row is a student")
    homework.add_argument("--encoding", help="the roster's code page, such as cp1250")
    homework.set_defaults(run=_homework)
    return parser


def _lab(arguments: argparse.Namespace) -> int:
    folder = Path(arguments.dir)
    written, kept = copy_and_launch.copy_to(folder)
    print(f"The lessons are in {folder} ({len(written)} files copied).")
    if kept:
        print(f"Kept your own version of: {', '.join(kept)}")
    return 0 if arguments.no_launch else copy_and_launch.launch(folder)


def _solve(arguments: argparse.Namespace) -> int:
    qp = qpedu.read(arguments.file, encoding=arguments.encoding)
    limits = dict(max_iter=arguments.max_iter, time_limit=arguments.time_limit)
    result = qpedu.solve(qp, arguments.method, callback=Log(arguments.log), **limits)
    print(json.dumps(_record(result)) if arguments.json else _summary(result), flush=True)
    if arguments.plot:
        qpedu.save(result, arguments.plot)
    return 0 if result.solved else 1


def _convert(arguments: argparse.Namespace) -> int:
    qp = qpedu.read(arguments.file, encoding=arguments.encoding)
    if arguments.rho is not None:
        qp = _regularized(qp, arguments.rho, (arguments.x0 or "0").split(","))
    elif arguments.x0 is not None:
        raise QPError("--x0 is the centre of the term that --rho adds. Give --rho too.")
    qpedu.write(qp, arguments.out, arguments.format)
    print(f"Wrote {arguments.out}: {qp.n} variables and {qp.m} rows.")
    return 0


def _export(arguments: argparse.Namespace) -> int:
    from qpedu.teaching.site import export

    source = Path(arguments.lessons) if arguments.lessons else copy_and_launch.source()
    export(source, Path(arguments.dir))
    return 0


def _homework(arguments: argparse.Namespace) -> int:
    from qpedu.teaching.homework import roster, write_sheets

    path = Path(arguments.roster)
    students, how = roster.read(
        path, arguments.encoding, arguments.name, arguments.id, arguments.no_header
    )
    print(how, flush=True)
    write_sheets(students, Path(arguments.out), arguments.n, arguments.character, arguments.title)
    return 0


def _regularized(qp: QP, rho: float, centre: list[str]) -> QP:
    """f + ρ‖x − x₀‖²/2 (Ponceleón, §7.4). When maximizing, the term is subtracted."""
    if not 0 <= rho < math.inf:
        raise QPError(f"--rho must be a finite number, at least 0, not {rho}.")
    x0 = as_vector("--x0", centre * qp.n if len(centre) == 1 else centre, qp.n)
    H, constant = qp.H + rho * sp.eye_array(qp.n), qp.constant + rho * (x0 @ x0) / 2
    return qp.replace(H=H, c=qp.c - rho * x0, constant=constant)


def _summary(result: Result) -> str:
    qp, width = result.problem, max(map(len, result.problem.names[:20]))
    lines = [f"problem     {qp.name or '(no name)'}: {qp.n} variables, {qp.m} rows"]
    lines += [f"method      {result.method}", f"status      {result.status}"]
    lines += [f"objective   {result.objective:.12g}"] * result.solved
    lines += [f"iterations  {result.iterations}", result.message]
    if result.solved:
        lines += [f"  {n:{width}} = {x:.9g}" for n, x in zip(qp.names[:20], result.x, strict=False)]
        lines += [f"  ... and {qp.n - 20} more: --json prints them all"] * (qp.n > 20)
    return "\n".join(lines)


def _record(result: Result) -> dict[str, object]:
    return dict(
        status=result.status,
        objective=result.objective if math.isfinite(result.objective) else None,
        iterations=result.iterations,
        x=result.x.tolist(),
        names=result.problem.names,
        method=result.method,
        message=result.message,
        certificate=None if result.certificate is None else result.certificate.tolist(),
    )


class Log:
    """Shows on stderr that a long run is getting somewhere: a few lines a second at most."""

    def __init__(self, every_step: bool) -> None:
        self.every_step, self.count, self.begun = every_step, -1, False
        self.due = time.monotonic() + QUIET_SECONDS

    def __call__(self, step: Step) -> None:
        self.count += 1
        if not self.every_step and time.monotonic() < self.due:
            return
        if not self.begun:
            print(
                f"{'step':>7} {'objective':>18} {'violation':>10} {'mu':>9}  move", file=sys.stderr
            )
        self.begun, self.due = True, time.monotonic() + QUIET_SECONDS / 4
        violation = largest(step.problem.linear.constraints.violation(step.x))
        mu = "" if step.mu is None else f"{step.mu:.1e}"
        line = f"{self.count:7} {step.objective:18.10g} {violation:10.1e} {mu:>9}  {step.move}"
        print(line, file=sys.stderr, flush=True)
