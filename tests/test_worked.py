"""Worked solutions. LaTeX is checked by its structure, so that no TeX need be installed."""

import re

import numpy as np
import pytest
from bs4 import BeautifulSoup

import qpedu
from qpedu import QP
from qpedu.problems.examples import beale, pentagon
from qpedu.solve import applicable
from qpedu.teaching.site import to_html
from tests.support.oracles import random_problem

HOSTILE = [
    r"\input{secret}", "$x$ $$", "<img src=x>", "a|b", "*a* _b_ `c`", "[a](b) #1 50% & ~^",
    r"}\end{document}", "www.a.b ftp://c d@e.f", "- Tůma 中",
]  # fmt: skip


def well_formed(result):
    """Both forms of the solution. Every formula parses, and the LaTeX is balanced ASCII."""
    markdown, latex = result.to_markdown(), result.to_latex()
    page = BeautifulSoup(to_html.markdown(markdown), "html.parser")
    assert len(page("h2")) == len(result.steps) + 1 == latex.count(r"\subsection*")
    bare = re.sub(r"\\[\\{}]", "", latex)
    depth = np.cumsum([(c == "{") - (c == "}") for c in bare])
    assert latex.isascii() and depth.min() == depth[-1] == 0 and bare.count("$") % 2 == 0
    assert sorted(re.findall(r"\\begin(\{\w+)", latex)) == sorted(
        re.findall(r"\\end(\{\w+)", latex)
    )
    return page, latex


def column(*entries):
    return r"\begin{pmatrix} " + r" \\ ".join(entries) + r" \end{pmatrix}"


def test_the_pentagon_is_worked_in_fractions():
    result = qpedu.solve(pentagon, "active-set")
    move = rf"{column('0', '0')} + \tfrac{{2}}{{5}}{column('5', '0')} = {column('2', '0')}"
    balance = rf"\sum \lambda_i a_i = 3{column('-1', '-1')} = {column('-3', '-3')}"
    for written in result.to_markdown(), result.to_latex():
        assert move in written and balance in written and column("7/2", "5/2") in written
        assert r"$\boxed{-10}$" in written and r"$\boxed{\tfrac{2}{5}}$" in written
        assert not re.search(r"\d\.\d", written.partition("Step 0")[2])


@pytest.mark.parametrize("method", qpedu.METHODS)
def test_every_method_is_written_out(method):
    concave = QP(-np.eye(2), [0.1, 0.2], lb=-1, ub=2)
    result = qpedu.solve(pentagon if method in applicable(pentagon) else concave, method)
    page, latex = well_formed(result)
    assert page("h2")[-1].text == "The KKT conditions" and "(U+" not in latex
    assert all(" ".join(step.explanation.split()) in page.text for step in result.steps)


def test_random_problems_of_every_status():
    results = [qpedu.solve(random_problem(seed)) for seed in range(40)]
    endings = {well_formed(r)[0]("h2")[-1].text for r in results if len(r.multipliers) <= 24}
    assert len(endings) == 3


def test_certificates():
    clash = qpedu.solve(QP(None, [1], A_ge=[[1], [-1]], b_ge=[3, -1])).to_markdown()
    assert rf"= {column('0')}, \qquad \sum \lambda_i b_i = 2" in clash
    assert "f(x + td) = -3t - t^2" in qpedu.solve(QP([[-2]], [-3], lb=0)).to_markdown()


def test_a_run_cut_short_claims_nothing():
    page, _ = well_formed(qpedu.solve(pentagon, "active-set", max_iter=2))
    assert page("h2")[-1].text == "No conclusion" and "iteration limit" in page.text


def test_a_nonlinear_problem_is_worked_in_decimals():
    problem = qpedu.NLP(lambda x: x @ x, 2, [lambda x: x[0] * x[1] - 2], lb=0)
    assert column("1.4142", "1.4142") in well_formed(qpedu.solve(problem, x0=[2, 2]))[1]


def test_a_wide_table_is_cut_up_and_loses_nothing():
    page, _ = well_formed(qpedu.solve(QP(np.eye(8), np.ones(8), lb=0, ub=1), "active-set"))
    heads = [[th.text for th in table("th")] for table in page("table")[-2:]]
    assert heads[0][1:] + heads[1][1:] == [f"({i})" for i in range(1, 17)]


@pytest.mark.parametrize("method", ["active-set", "hashim"])
@pytest.mark.parametrize("name", HOSTILE)
def test_names_stay_text(name, method):
    def solved(name):
        named = dict(name=name, names=[name, "y"], row_names=[name])
        return qpedu.solve(QP(np.eye(2), [-4, -1], A_le=[[1, 1]], b_le=[2], lb=0, **named), method)

    (page, latex), (tame_page, tame_latex) = well_formed(solved(name)), well_formed(solved("a b"))
    assert page.h1.text == f"Worked solution: {name}" and name in [td.text for td in page("td")]
    elements = [[tag.name for tag in p(True) if tag.name != "span"] for p in (page, tame_page)]
    assert elements[0] == elements[1]
    commands = [set(re.findall(r"\\([a-zA-Z]+)", each)) for each in (latex, tame_latex)]
    assert commands[0] - commands[1] <= {"backslash", "mathdollar", "sim", "r"}
    for special in "%#&":
        counts = [len(re.findall(rf"(?<!\\){special}", each)) for each in (latex, tame_latex)]
        assert counts[0] == counts[1]


def test_the_body_alone():
    result = qpedu.solve(pentagon)
    whole, body = result.to_latex(), result.to_latex(body_only=True)
    assert whole.startswith(r"\documentclass") and body in whole and "document" not in body


def test_large_results_are_refused():
    cycling = qpedu.solve(beale, "active-set", safeguards=False, max_iter=601)
    for result in qpedu.solve(QP(np.eye(9), np.ones(9))), cycling:
        with pytest.raises(qpedu.QPError, match="at most 8 variables, 24 constraints and 600"):
            result.to_markdown()
