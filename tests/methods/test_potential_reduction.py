from functools import partial
from itertools import pairwise

import numpy as np
import pytest

import qpedu
from qpedu.methods.potential_reduction import Centering
from qpedu.problems.hock_schittkowski import HOCK_SCHITTKOWSKI
from tests.support.oracles import outside_optimum, random_problem

solve = partial(qpedu.solve, method="potential-reduction")
CONVEX = [qp for name, qp in HOCK_SCHITTKOWSKI.items() if name != "HS44"]
QUADRANT = qpedu.QP([[2, 1], [1, 2]], [-4, -1], lb=0)


@pytest.mark.parametrize("safeguards, median", [(True, 8), (False, 20)])
def test_hock_schittkowski(safeguards, median):
    results = [solve(qp, safeguards=safeguards) for qp in CONVEX]
    for qp, result in zip(CONVEX, results, strict=True):
        assert result.status == "optimal", qp.name
        assert result.objective == pytest.approx(outside_optimum(qp), rel=1e-6, abs=1e-6), qp.name
    assert np.median([result.iterations for result in results]) <= median


@pytest.mark.parametrize("safeguards", [True, False])
def test_the_potential_falls_at_every_step_by_armijos_margin(safeguards):
    for qp in *HOCK_SCHITTKOWSKI.values(), *map(random_problem, range(18)):
        for x0 in None, np.ones(qp.n):
            steps = solve(qp, x0=x0, force=True, safeguards=safeguards, max_iter=40).steps
            for before, step in pairwise(s for s in steps if s.move != "certificate"):
                margin = 0.5 * step.alpha * (1 - step.sigma) * 10
                assert before.potential - step.potential >= margin > 0


def test_from_a_start_in_the_interior_it_is_the_papers_algorithm():
    """Against a plain transcription, on the paper's form: Ax ≤ b and x ≥ 0."""
    qp = HOCK_SCHITTKOWSKI["HS35"].replace(c=[1, -3, 2])
    steps = solve(qp, x0=[0.5, 0.8, 0.5], safeguards=False).steps
    M = np.block([[qp.H, qp.A.T], [-qp.A, np.zeros((1, 1))]])
    q, z, sigma = np.append(qp.c, qp.row_ub), np.append(steps[0].x, steps[0].multipliers[0]), 0.5

    def p(z):
        w = M @ z + q
        return 14 * np.log(z @ w) - np.log(z * w).sum() if min(*z, *w) > 0 else np.inf

    assert steps[0].tau == 0 and len(steps) > 6
    for step in steps[1:7]:
        w = M @ z + q
        d = np.linalg.solve(np.diag(w) + z[:, None] * M, sigma * (z @ w) / 4 - z * w)
        t = next(t for t in 2 * 0.5 ** np.arange(18) if p(z + t * d) - p(z) <= -5 * t * (1 - sigma))
        z, sigma = z + t * d, sigma / 10 if t >= 1 else sigma
        assert step.x == pytest.approx(z[:3]) and step.potential == pytest.approx(p(z))


def test_the_residuals_shrink_in_proportion_to_tau():
    qp = HOCK_SCHITTKOWSKI["HS53"]
    steps = solve(qp, x0=np.arange(5)).steps
    for step in steps:
        share = step.tau / steps[0].tau
        assert qp.A @ step.x == pytest.approx(share * (qp.A @ steps[0].x), abs=1e-9)
    assert share < 1e-6


def test_hs44_must_be_forced_and_its_end_depends_on_the_start():
    hs44 = HOCK_SCHITTKOWSKI["HS44"]
    with pytest.raises(qpedu.NotApplicable, match="force=True"):
        solve(hs44)
    ends = [solve(hs44, x0=x0, force=True) for x0 in ([0.5, 2, 0.5, 3], [2, 0.5, 3, 0.5])]
    assert [end.status for end in ends] == ["local_minimum"] * 2
    assert [end.objective for end in ends] == pytest.approx([-15, -13])


@pytest.mark.parametrize("sigma", [0, 0.5])
def test_sigma_can_be_chosen(sigma):
    result = solve(QUADRANT, choose=lambda choice: sigma)
    assert result.solved and {step.sigma for step in result.steps[1:]} == {sigma}
    assert Centering(0.5).objection(sigma) is None and Centering(0.5).objection(1)


@pytest.mark.parametrize("name, bad", dict(gamma=2, sigma=1, alpha=0, rho=1, beta=-1).items())
def test_bad_options(name, bad):
    with pytest.raises(qpedu.QPError, match=f"{name} must"):
        solve(QUADRANT, **{name: bad})
