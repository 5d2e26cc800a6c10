from types import SimpleNamespace

import numpy as np
import pytest

from qpedu import solve, textbook
from qpedu.course.scenes.race import (
    RUNNERS,
    FreedomScene,
    RaceScene,
    factorizations,
    freedom,
    record,
    record_chart,
    standings,
    steps_to_reach,
)
from qpedu.linalg import nullspace
from qpedu.problems.examples import pentagon
from qpedu.problems.families import as_inequalities, planted
from qpedu.problems.gallery import GALLERY
from qpedu.teaching import copy_and_launch
from qpedu.views.renderer import Renderer


def test_every_method_in_the_standings_reaches_the_minimum():
    rows = standings(pentagon, [0, 0]).rows
    assert len(rows) >= 10 and {tuple(row[3:]) for row in rows} == {("optimal", 4.5)}


def test_the_race_follows_the_start_and_the_clock():
    renderer = Renderer(scene := RaceScene(pentagon, [1, 1]))
    for start in (0, 0), (5.5, -0.5), (3.5, 2.5):
        scene.set(start=start)
        assert np.array_equal(scene.results[0].path[0], start)
        assert all(np.allclose(r.x, [3.5, 2.5], atol=1e-5) for r in scene.results)
    scene.set(start=(0, 0), step=1)
    words, table = renderer.frame().panel
    assert words.endswith("none.") and table.rows[0] == ["steps", 1, 1, 1, 1]


def test_a_race_that_nobody_can_finish_says_why():
    assert "No point is feasible" in Renderer(RaceScene(GALLERY["infeasible"], [0, 0])).frame().html


def test_only_the_walk_from_a_vertex_grows_with_the_degrees_of_freedom():
    runs = FreedomScene(n=36, m=6, seed=1).runs
    for free, heat in runs.items():
        assert all(r.solved and freedom(r.steps[-1]) == free for r in heat.values())
        assert heat["active-set from a vertex"].iterations >= free
        assert heat["active-set from inside"].iterations >= 30 - free
    ratio = {name: runs[27][name].iterations / runs[3][name].iterations for name in runs[0]}
    assert ratio["active-set from a vertex"] > 2 and max(ratio["barqp"], ratio["mehrotra"]) < 1.5


def test_the_record_has_the_shape_that_the_lesson_describes():
    table = record(copy_and_launch.source() / "netlib_run.csv")
    column = dict(zip(table.columns, np.array(table.rows).T, strict=True))
    s, ours, walk, barqp, mehrotra = (
        column[name].astype(int) for name in ("s", "our s", "reduced-gradient", "barqp", "mehrotra")
    )
    assert len(s) == 9 and np.allclose(ours, s, rtol=0.05)
    assert (mehrotra < barqp).all() and barqp.max() < 100
    assert walk[-4:].mean() > 2 * walk[:2].mean() and barqp[-4:].mean() < 1.5 * barqp[:2].mean()


def test_a_failed_run_leaves_a_gap_in_the_chart(tmp_path):
    (path := tmp_path / "run.csv").write_text("problem,s,steps\nA,1,10\nB,2,stalled\nC,4,30\n")
    line = record_chart(record(path), {"ours": ["steps"]}).axes[0].lines[0]
    assert np.array_equal(line.get_ydata(), [10, np.nan, 30], equal_nan=True)


@pytest.mark.parametrize("outside", [False, True])
def test_every_cholesky_factorization_of_active_set_is_counted(outside, monkeypatch):
    qp, _, vertex, _ = planted(12, 2, 6)
    calls = []

    def counted(function):
        return lambda *arguments, **named: calls.append(1) or function(*arguments, **named)

    spy = SimpleNamespace(**vars(nullspace.la))
    spy.cholesky, spy.cho_factor = counted(spy.cholesky), counted(spy.cho_factor)
    monkeypatch.setattr(nullspace, "la", spy)
    result = solve(qp, "active-set", vertex - outside)
    assert factorizations(result.steps) == result.factorizations + len(calls) > 5


def test_steps_to_reach_asks_that_a_run_stay_near():
    def wanderer(H, c, A, b, x):
        for off in 1, 0.001, 0.5, 0.002, 0.002:
            yield np.array([3.5 - off, 2.5])

    table = steps_to_reach({"run": solve(pentagon, wanderer)}, [3.5, 2.5], [2, 4])
    assert table.rows == [["run", 3, "never"]]


def test_what_lesson_16_says_of_the_race():
    scene = RaceScene(pentagon, [0.5, 1.5], [*RUNNERS, textbook.admm], step=0)
    before = [run.iterations for run in scene.results]
    assert 1e-3 < np.linalg.norm(scene.results[-1].path[25] - [3.5, 2.5]) < 1e-1
    assert np.allclose(scene.results[1].path[0], [5, 4]) and before[-1] > 100
    after = [run.iterations for run in scene.set(start=(0, 0)).results]
    assert (before[:2], after[:2]) == ([2, 1], [6, 3])
    assert np.abs(np.subtract(before, after)[2:4]).max() <= 1
    scene.poster()
    assert scene["step"] == 0


def test_the_record_says_how_its_times_were_measured():
    path = copy_and_launch.source() / "netlib_run.csv"
    assert "CPU seconds" in path.read_text(encoding="utf-8").splitlines()[0]
    rows = record(path, ["reduced-gradient time", "mehrotra time"]).rows
    assert all(float(walk) > float(inner) > 0 for walk, inner in rows)


def test_rows_written_as_inequalities_keep_the_solution():
    qp, solution, _, _ = planted(12, 2, 6)
    assert np.allclose(solve(as_inequalities(qp), textbook.admm).x, solution, atol=1e-6)
