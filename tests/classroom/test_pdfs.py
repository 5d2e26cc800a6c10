"""pdflatex compiles the sheets and the keys, whatever the names."""

import shutil
import subprocess
import unicodedata

import pytest

from qpedu.problems.homework import CHARACTERS
from qpedu.teaching.homework import name_image, write_sheets
from qpedu.teaching.homework.student import Student
from tests.conftest import unavailable
from tests.teaching.homework.names import AWKWARD, SCRIPTS

pytestmark = [pytest.mark.classroom, pytest.mark.filterwarnings("ignore::UserWarning")]


def compiled(folder):
    """The text of each PDF."""
    if not shutil.which("pdflatex") or not shutil.which("pdftotext"):
        unavailable("this needs pdflatex and pdftotext")
    texts = []
    for path in sorted(folder.glob("*.tex")):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", path.name]
        run = subprocess.run(command, cwd=folder, capture_output=True)
        log = path.with_suffix(".log").read_text(errors="replace")
        assert run.returncode == 0 and "Missing character" not in log, log[-2000:]
        assert r"Overfull \vbox" not in log
        words = subprocess.check_output(["pdftotext", path.with_suffix(".pdf"), "-"]).decode()
        texts.append(unicodedata.normalize("NFC", words))
    return texts


def test_any_name(tmp_path):
    every_letter = "a" + "".join(sorted(name_image.TYPESET))
    students = AWKWARD + [Student(name) for name in (*SCRIPTS, "Zoë Müller", every_letter)]
    write_sheets(students, tmp_path, title="Übung 3 & Задача")
    texts = compiled(tmp_path / "questions")
    assert len(texts) == len(students) and all("minimize" in words for words in texts)
    assert any("Zoë Müller" in words for words in texts)
    assert any(r"\input{x}" in words for words in texts)


@pytest.mark.parametrize("n", [2, 3])
def test_the_key_of_each_character(tmp_path, n):
    for character in CHARACTERS:
        write_sheets([Student("Иван")], tmp_path, n, character)
    texts = compiled(tmp_path / "keys")
    assert len(texts) == len(CHARACTERS) and all("The picture" in words for words in texts)
