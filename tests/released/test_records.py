"""What a released package wrote, drew from a seed and offered by name is still good today."""

import json
import os
import pickle
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import qpedu
from qpedu.cli import main
from qpedu.problems import pentagon
from qpedu.teaching import copy_and_launch
from tests.released import interface, record
from tests.released.history import COMMITS, PROMISES_EVERY_NAME, ROOT, archive

# One worker takes all of these, so that each release writes its records once.
pytestmark = pytest.mark.xdist_group("records")


@pytest.fixture(scope="module", params=COMMITS, ids=lambda commit: commit[:7])
def folder(request, tmp_path_factory):
    """What the released package leaves behind when it runs record.py."""
    checkout = tmp_path_factory.mktemp("checkout")
    written = tmp_path_factory.mktemp("written")
    archive(request.param).extractall(checkout)
    environment = os.environ | {"PYTHONPATH": f"{checkout}{os.pathsep}{ROOT}"}
    command = [sys.executable, "-m", "tests.released.record"]
    command += ["--every-name"] if request.param in PROMISES_EVERY_NAME else []
    subprocess.run(command, cwd=written, env=environment, check=True)
    used = Path(json.loads((written / "expected.json").read_text())["package"])
    assert used.is_relative_to(checkout), "today's package would be compared with itself"
    return written


@pytest.fixture(scope="module")
def expected(folder):
    found = json.loads((folder / "expected.json").read_text())
    assert all(found.values())
    return found


def load(folder, name):
    return pickle.loads((folder / f"{name}.pickle").read_bytes())


@pytest.mark.filterwarnings("ignore::qpedu.model.formats.FormatWarning")
def test_problem_files(folder, expected):
    for name, fields in expected["files"].items():
        assert record.fields(qpedu.read(folder / name)) == fields, name


def test_pickled_problems(folder, expected):
    for name, fields in expected["problems"].items():
        old = load(folder, name)
        new = qpedu.QP(**fields)
        assert record.fields(old) == fields, name
        assert repr(old) == repr(new)
        assert qpedu.solve(old).status == qpedu.solve(old.replace()).status, name


def test_pickled_results(folder, expected):
    for name, contents in expected["results"].items():
        result = load(folder, name)
        assert record.contents(result) == contents, name
        assert result.status in repr(result)
        for step in result.steps:
            assert step.explanation, name
            repr([step.details, step.tableau, step.working_set])
        assert result.to_markdown() and result.to_latex()
        qpedu.plot(result)


def test_pickled_analyses(folder):
    old = load(folder, "analyses")
    assert all(repr(thing) for thing in old.values())
    assert old["centre"].x == pytest.approx(qpedu.CentralPath(pentagon)(1.0).x, abs=1e-4)
    assert old["kkt_points"].objective == pytest.approx(old["kkt_points"][0].objective)
    assert old["report"].verdict
    assert old["form"].point(old["form"].lift([1, 1])) == pytest.approx([1, 1])
    assert old["table"].cells()
    x, y = old["variables"]
    assert qpedu.solve(qpedu.QP.minimize((x - 1) ** 2 + y**2)).x == pytest.approx([1, 0])
    assert qpedu.solve(old["nlp"], x0=[2, 3]).x == pytest.approx([1, 1], abs=1e-4)


def test_a_students_folder_is_updated_and_keeps_its_edits(folder, tmp_path):
    lab = shutil.copytree(folder / "lab", tmp_path / "lab")
    edited = (lab / record.EDITED).read_bytes()
    assert main(["lab", str(lab), "--no-launch"]) == 0
    assert (lab / record.EDITED).read_bytes() == edited
    others = [
        path for path in copy_and_launch.source().glob("*.ipynb") if path.name != record.EDITED
    ]
    assert record.OUTDATED in [path.name for path in others]
    for path in others:
        assert (lab / path.name).read_bytes() == path.read_bytes(), path.name


def test_an_exported_site_is_updated_and_keeps_its_edits(folder, tmp_path):
    site = shutil.copytree(folder / "site", tmp_path / "site")
    course = tmp_path / "course"
    course.mkdir()
    record.write_lesson(course / "kept.ipynb", "As of today")
    export = ["export", str(site), "--lessons", str(course)]

    (site / "kept.html").write_text("mine")
    assert main(export) == 2
    assert (site / "kept.html").read_text() == "mine"

    shutil.copy(folder / "site" / "kept.html", site)
    assert main(export) == 0
    assert "As of today" in (site / "kept.html").read_text(encoding="utf-8")
    assert not (site / "dropped.html").exists()


def test_a_homework_folder_is_updated_and_keeps_its_edits(folder, expected, tmp_path, capsys):
    assert (folder / "sheets").exists() == ("homework" in expected["flags"])
    if (folder / "sheets").exists():
        sheets = shutil.copytree(folder / "sheets", tmp_path / "sheets")
        names, answers = sorted(sheets.rglob("*")), (sheets / "keys/answers.csv").read_bytes()
        assert main(["homework", str(folder / "roster.csv"), str(sheets), "--title", "Today"]) == 0
        edited, untouched = sorted((sheets / "questions").glob("*.md"))
        assert edited.read_text() == "My own question" and edited.name in capsys.readouterr().out
        assert "Today" in untouched.read_text(encoding="utf-8")
        assert sorted(sheets.rglob("*")) == names
        assert (sheets / "keys/answers.csv").read_bytes() == answers


def test_the_same_seed_gives_the_same_homework(expected):
    for each in expected["homework"]:
        qp = qpedu.homework(*each["arguments"])
        assert record.fields(qp) == each["problem"], each["arguments"]


def test_modules_names_and_parameters(expected):
    faults = []
    for path, names in expected["modules"].items():
        try:
            module = import_module(path)
        except ImportError as error:
            faults.append(f"{path} does not import: {error}")
            continue
        parent, _, child = path.rpartition(".")
        if parent and not hasattr(import_module(parent), child):
            faults.append(f"{path} imports, but {parent} then has no attribute {child}")
        for name, old in names.items():
            if hasattr(module, name):
                faults += interface.broken_promises(f"{path}.{name}", old, getattr(module, name))
            else:
                faults.append(f"{path}.{name} is gone")
    assert not faults, "\n".join(faults)


def test_a_release_from_now_on_promises_only_its_public_names():
    promised = interface.describe_modules(every_name=False)
    assert {name: set(found) for name, found in promised.items()} == {
        name: set(names) for name, names in interface.public_names().items()
    }
    assert "replace" in promised["qpedu"]["QP"]["members"] and "qpedu.judge.scales" not in promised


def test_methods_options_and_named_problems(expected):
    today = record.choices()
    for what, names in expected["choices"].items():
        assert set(names) <= set(today[what]), what


def test_command_line(folder, expected):
    today = interface.flags()
    for command, flags in expected["flags"].items():
        assert set(flags) <= set(today[command]), command
    solve = [sys.executable, "-m", "qpedu", "solve", folder / "pentagon.qps", "--json"]
    answer = json.loads(subprocess.check_output(solve))
    assert answer["x"] == pytest.approx([3.5, 2.5])
