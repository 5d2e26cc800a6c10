import json
import subprocess
import sys

import numpy as np
import pytest

import qpedu
from qpedu import cli
from qpedu.linalg.arrays import dense
from qpedu.problems.examples import pentagon
from qpedu.teaching import copy_and_launch
from tests.support.public_data import references


@pytest.fixture
def file(tmp_path):
    qpedu.write(pentagon, tmp_path / "pentagon.qps")
    return tmp_path / "pentagon.qps"


@pytest.fixture
def run(capsys):
    return lambda *words: (cli.main(list(map(str, words))), *capsys.readouterr())


def test_solve_prints_one_json_object_and_logs_elsewhere(file):
    command = [sys.executable, "-m", "qpedu", "solve", file, "--json", "--log"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    record = json.loads(done.stdout)
    assert (record["status"], record["iterations"]) == ("optimal", 6)
    assert [*record["x"], record["objective"]] == pytest.approx([3.5, 2.5, 4.5])
    assert len(done.stderr.splitlines()) == 8


def test_only_a_long_run_is_logged(run, file, monkeypatch):
    monkeypatch.setattr(cli, "QUIET_SECONDS", 1e6)
    assert run("solve", file)[2] == ""
    monkeypatch.setattr(cli, "QUIET_SECONDS", 0)
    assert "objective" in run("solve", file)[2]


def test_exit_status(run, file, tmp_path):
    assert run("solve", file, "--max-iter", 1)[0] == 1
    qpedu.write(pentagon.replace(A_ge=[1, 1], b_ge=7), tmp_path / "empty.qps")
    status, out, _ = run("solve", tmp_path / "empty.qps")
    assert status == 1 and "infeasible" in out and "objective" not in out
    for words, cause in [
        ([tmp_path / "absent.qps"], "absent.qps"),
        ([file, "--method", "merotra"], "mehrotra"),
        ([file, "--method", "concave"], "negative semidefinite"),
        ([file, "--plot", tmp_path / "picture.doc"], ".png"),
    ]:
        status, _, err = run("solve", *words)
        assert status == 2 and cause in err


def test_plot(run, file, tmp_path):
    assert run("solve", file, "--plot", tmp_path / "run.png")[0] == 0
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["HS118", "QAFIRO", "CVXQP1_S", "DUALC1", "CONT-050"])
def test_published_problems(run, data, name):
    status, out, _ = run("solve", data / "maros-meszaros" / f"{name}.qps", "--json")
    reference = float(references(data / "maros-meszaros")[name]["objective"])
    assert status == 0 and json.loads(out)["objective"] == pytest.approx(reference, rel=1e-6)


@pytest.mark.parametrize("format", ["qps", "mps", "ponceleon"])
def test_convert_with_a_proximal_term(run, file, tmp_path, format):
    out = tmp_path / "out.txt"
    assert run("convert", file, out, "--format", format, "--rho", 3, "--x0", "1,2")[0] == 0
    qp, x = qpedu.read(out), np.array([0.5, -4])
    assert qp.f(x) == pytest.approx(pentagon.f(x) + 1.5 * (0.25 + 36))
    assert np.array_equal(dense(qp.A), pentagon.A)
    assert run("convert", file, out, "--rho", 1, "--x0", "1,2,3")[0] == 2


def test_lab_never_overwrites_the_students_work(run, tmp_path, monkeypatch):
    shipped, mine = tmp_path / "shipped", tmp_path / "my lessons"
    shipped.mkdir()
    monkeypatch.setattr(copy_and_launch, "source", lambda: shipped)
    for name in "edited", "untouched", "deleted":
        (shipped / name).write_text("first edition")
    assert run("lab", mine, "--no-launch")[0] == 0
    (mine / "edited").write_text("my answers")
    (mine / "deleted").unlink()
    (mine / "new").write_text("my notes")
    for name in "edited", "untouched", "new":
        (shipped / name).write_text("second edition")

    assert "edited, new" in run("lab", mine, "--no-launch")[1]
    found = [(mine / name).read_text() for name in ("edited", "new", "untouched", "deleted")]
    assert found == ["my answers", "my notes", "second edition", "first edition"]
    (mine / copy_and_launch.RECORD).write_text("damaged")
    run("lab", mine, "--no-launch")
    assert (mine / "edited").read_text() == "my answers"
    assert run("lab", mine / "edited", "--no-launch")[0] == 2


def test_lab_opens_the_first_lesson_with_authentication_on(run, tmp_path, monkeypatch):
    commands = []
    monkeypatch.setattr(copy_and_launch.os, "execv", lambda *_: None)
    monkeypatch.setattr(
        copy_and_launch.subprocess, "call", lambda command: commands.append(command) or 0
    )
    assert run("lab", tmp_path)[0] == 0 and (tmp_path / copy_and_launch.FIRST).is_file()
    line = " ".join(word for word in commands[0][1:] if "root_dir" not in word)
    assert copy_and_launch.FIRST in line and not any(
        word in line for word in ("token", "password", "--ip")
    )
