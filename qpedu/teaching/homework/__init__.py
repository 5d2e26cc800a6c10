"""Homework for a class: a question sheet for each student on a roster, and a separate key."""

import csv
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from qpedu.errors import QPError
from qpedu.model import text
from qpedu.problems.homework import homework
from qpedu.teaching.folder import Folder
from qpedu.teaching.homework.student import Student, as_cell, tidy

RECORD = ".qpedu-sheets.json"
ANSWERS = "keys/answers.csv"


def write_sheets(
    students: Sequence[Student],
    target: Path,
    n: int = 2,
    character: str = "edge",
    title: str = "Homework",
) -> None:
    """Write into `target`/questions and `target`/keys. A file that was edited is left as it is."""
    from qpedu.teaching.homework import (  # matplotlib is slow to load, and a roster may be bad
        pages,
        questions,
    )

    character = re.sub(r"[-_\s]+", " ", character).strip().lower()
    compose = questions.by_faces if character == "two local minima" else questions.by_active_set
    stems = [pages.stem(student, n, character) for student in students]
    if len({stem.rpartition("-")[2] for stem in stems}) < len(stems):
        raise QPError("Two students would get the same sheet number. Add to the id of one.")
    for stem in stems:
        _require_spellable(stem)
    folder, kept, current = Folder(target, RECORD), [], {ANSWERS}
    answers: list[list[object]] = [["name", "id", "file", "seed", "solution", "objective"]]
    owners: dict[str, Student] = {}
    for k, (student, stem) in enumerate(zip(students, stems, strict=True), 1):
        qp = homework(student.seed, n, character).replace(name="")
        print(f"[{k}/{len(students)}] {student}", file=sys.stderr, flush=True)
        if (other := owners.setdefault(repr(qp), student)) != student:
            warnings.warn(f"By chance, {other} and {student} have the same problem.", stacklevel=2)
        sheet = compose(qp)
        files = pages.files(student, stem, tidy(title), sheet)
        kept += folder.write(files)
        current |= set(files)
        words = student.name, student.id, stem, student.seed, text.point(sheet.x)
        answers.append([*map(as_cell, words), round(float(qp.f(sheet.x)), 6) + 0.0])
    kept += folder.write({ANSWERS: _csv(answers)})

    print(f"The sheets are in {target / 'questions'}, and their keys in {target / 'keys'}.")
    if kept:
        print(f"Kept your own version of: {', '.join(dict.fromkeys(kept))}")
    older = (target / name for name in folder.names() - current if name.startswith("questions/"))
    if left := sorted({path.stem for path in older if path.suffix != ".png" and path.exists()}):
        print(f"Left from an earlier run, for another student or problem: {', '.join(left)}")


def _require_spellable(stem: str) -> None:
    try:
        os.fsencode(stem)
    except UnicodeEncodeError:
        raise QPError(
            f"File names here are in {sys.getfilesystemencoding()}, which cannot spell {stem}. "
            "Set PYTHONUTF8=1 in the environment, and run this again."
        ) from None


def _csv(rows: list[list[object]]) -> bytes:
    stream = io.StringIO()
    csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    return stream.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a code page
