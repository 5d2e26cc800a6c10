"""`qpedu homework`. tests/classroom/test_pdfs.py gives its LaTeX to pdflatex."""

import csv
import re
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from bs4 import BeautifulSoup
from sympy import Matrix

import qpedu
from qpedu.cli import main
from qpedu.model.text import markup
from qpedu.problems.homework import CHARACTERS
from qpedu.teaching.homework import name_image, pages, questions, write_sheets
from qpedu.teaching.homework.student import Student
from qpedu.teaching.site import to_html
from tests.teaching.homework.names import AWKWARD, SCRIPTS


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing takes most of the time."""
    monkeypatch.setattr(questions, "plot", lambda result: None)
    monkeypatch.setattr(questions, "_png", lambda figure: b"")


def everything(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def answers(folder):
    with open(folder / "keys" / "answers.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_from_a_roster_to_sheets_and_keys(tmp_path, capsys):
    (tmp_path / "roster.csv").write_text("Name,ID\n Tom  LEE ,07\n")
    assert main(["homework", str(tmp_path / "roster.csv"), str(tmp_path), "--title", "Week 3"]) == 0
    said = capsys.readouterr()
    assert "Read 1 student" in said.out and "[1/1] Tom LEE (07)" in said.err
    [row] = answers(tmp_path)
    assert (row["seed"], row["file"]) == (
        "tom lee/7",
        "tom-lee-7-a051129f",
    )  # homework that has been set
    assert float(row["objective"]) == pytest.approx(
        qpedu.solve(qpedu.homework("tom lee/7")).objective
    )
    for suffix in ".md", ".tex":
        sheet, key = (
            (tmp_path / folder / (row["file"] + suffix)).read_text(encoding="utf-8")
            for folder in ("questions", "keys")
        )
        assert "Week 3" in sheet and "Tom LEE (07)" in sheet and "minimize" in sheet
        assert "Step 1" in key and "Step 1" not in sheet and "pmatrix" not in sheet
        picture = tmp_path / "keys" / re.search(r"pictures/\w+\.png", key)[0]
        assert picture.read_bytes().startswith(b"\x89PNG")
    assert len(everything(tmp_path / "questions")) == 2


@pytest.mark.parametrize("options", [["--n", "4"], ["--character", "hard"], ["--id", "Nr"]])
def test_bad_input_writes_nothing(tmp_path, options):
    (tmp_path / "roster.csv").write_text("Name\nTom\n")
    assert main(["homework", str(tmp_path / "roster.csv"), str(tmp_path / "out"), *options]) == 2
    assert not (tmp_path / "out").exists()


def test_a_locale_that_cannot_spell_a_name_is_explained(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "qpedu.teaching.homework.os", SimpleNamespace(fsencode=lambda s: s.encode("ascii"))
    )
    with pytest.raises(qpedu.QPError, match="cannot spell мария.*PYTHONUTF8=1"):
        write_sheets([Student("Anna", ""), Student("Мария", "")], tmp_path / "out")
    assert not (tmp_path / "out").exists()


def entries(pmatrix):
    return [[Fraction(entry) for entry in row.split("&")] for row in pmatrix.split(r"\\")]


@pytest.mark.parametrize("n, character", [*((2, each) for each in CHARACTERS), (3, "vertex")])
def test_each_printed_system_gives_the_step_exactly(n, character, no_pictures):
    qp = qpedu.homework("ann", n, character)
    if character == "two local minima":
        key = markup.markdown(questions.by_faces(qp).working)
        expected = sorted(tuple(point.x.round(9)) for point in qpedu.kkt_points(qp))
        assert key.count("a strict local minimizer") == 2
    else:
        key = markup.markdown(questions.by_active_set(qp).working)
        steps = qpedu.solve(qp, "active-set", x0=np.zeros(n)).steps[1:]
        expected = [np.zeros(n) if step.move == "drop" else step.direction for step in steps]
        expected += [np.zeros(n)] if steps[-1].move == "add" else []
    found = []
    for line in (line for line in key.splitlines() if "Longrightarrow" in line):
        K, _, right, answer = re.findall(r"\\begin\{pmatrix\}(.*?)\\end", line)
        solution = Matrix(entries(K)).solve(Matrix(entries(right)))
        shown = re.sub(r"\\tfrac\{(\d+)\}\{(\d+)\}", r"\1/\2", line)
        multipliers = map(Fraction, re.findall(r"\\lambda_\{\d\} = ([-\d/]+)", shown))
        assert list(solution) == [*(row[0] for row in entries(answer)), *multipliers]
        found.append(tuple(map(float, solution[:n])))
    found = sorted(found) if character == "two local minima" else found
    assert np.array(found) == pytest.approx(np.array(expected), abs=1e-8)


def test_a_second_run_keeps_edits_and_mends_the_rest(tmp_path, capsys, no_pictures):
    students = [Student("Ann"), Student("Bob")]
    write_sheets(students, tmp_path)
    first = everything(tmp_path)
    write_sheets(students, tmp_path)
    assert everything(tmp_path) == first and "Kept" not in capsys.readouterr().out

    ann, bob = sorted((tmp_path / "questions").glob("*.tex"))
    ann.write_text("mine")
    bob.unlink()
    write_sheets(students, tmp_path, title="Second")
    assert ann.read_text() == "mine" and "Second" in bob.read_text()
    assert "Second" in ann.with_suffix(".md").read_text(encoding="utf-8")
    assert f"Kept your own version of: questions/{ann.name}\n" in capsys.readouterr().out

    before = everything(tmp_path / "questions")
    write_sheets(students[:1], tmp_path, character="vertex")
    assert before.items() < everything(tmp_path / "questions").items()
    assert f"problem: {ann.stem}, {bob.stem}\n" in capsys.readouterr().out


def test_two_students_with_one_problem_are_named(tmp_path, monkeypatch, no_pictures):
    monkeypatch.setattr("qpedu.teaching.homework.homework", lambda *_: qpedu.homework(1))
    with pytest.warns(UserWarning, match="Ann and Bob have the same problem"):
        write_sheets([Student("Ann"), Student("Bob")], tmp_path)


@pytest.mark.filterwarnings("ignore:pdflatex cannot", "ignore:By chance")
def test_names_stay_text(tmp_path, no_pictures):
    write_sheets(AWKWARD, tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    rows = answers(tmp_path / "out")
    assert len({row["file"].casefold() for row in rows}) == len(AWKWARD)
    for student, row in zip(AWKWARD, rows, strict=True):
        assert re.fullmatch(r"\w[-\w]*-[0-9a-f]{8}", row["file"])
        assert len(row["file"].encode()) < 200 and row["name"].replace("'", "") == student.name
        assert not any(re.search(r"(^|;)[-=+@]", row[column]) for column in ("name", "seed"))
        sheet = tmp_path / "out" / "questions" / f"{row['file']}.md"
        page = BeautifulSoup(to_html.markdown(sheet.read_text(encoding="utf-8")), "html.parser")
        assert page.p.text == f"Name: {student}" and {tag.name for tag in page.p(True)} <= {"span"}
        latex = sheet.with_suffix(".tex").read_text(encoding="utf-8")
        assert latex.isascii() and r"\input" not in latex


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_name_that_pdflatex_lacks_is_drawn_or_owned_up_to(name, recwarn):
    sheet = questions.Contents([], [], b"", "", np.zeros(2))
    files = pages.files(Student(name), "a-1", "Homework", sheet)
    latex = files["questions/a-1.tex"].decode()
    if drawn := re.search(r"pictures/words-\w+\.png", latex):
        assert f"questions/{drawn[0]}" in files and f"keys/{drawn[0]}" in files
    else:
        assert name in str(recwarn.pop(UserWarning).message) and "(U+" in latex
        assert name not in SCRIPTS[:5]  # matplotlib's own font has these


def test_what_is_typeset_loses_no_accent():
    written = {markup.latex([letter], body_only=True) for letter in name_image.TYPESET - {"’"}}
    assert len(written) == len(name_image.TYPESET) - 1 and not any(
        "(U+" in each for each in written
    )


def test_a_script_that_needs_shaping_is_not_drawn_without_it(monkeypatch):
    monkeypatch.setattr(name_image.features, "check", lambda feature: False)
    assert name_image.drawn("محمد") is None and name_image.drawn("Иван")
