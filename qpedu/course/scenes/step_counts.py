"""How many steps the primal-dual methods take, and what each of Mehrotra's ideas saves."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from qpedu.model.text.table import Table
from qpedu.textbook.mehrotra import mehrotra
from qpedu.textbook.path_following import newton_direction, path_following, residuals, step_length

GAP = 1e-6  # steps are counted until x'z is below this
MOST_STEPS = 100
SIGMA, THETA = 0.1, 0.99  # as in `path_following`
Arrays = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]


def random_problem(n: int, seed: int = 0) -> Arrays:
    """H, c, A, b and x for a convex problem on whose central path lie x = z = 1 and y = 0."""
    rng = np.random.default_rng(seed)
    V, A, x = rng.normal(size=(n, n // 2)), rng.normal(size=(n // 2, n)), np.ones(n)
    H = V @ V.T / n
    return H, x - H @ x, A, A @ x, x


def steps_of(run: Iterator[dict]) -> int:
    """The steps that a run takes to reach GAP."""
    return next(k for k, w in enumerate(islice(run, MOST_STEPS)) if w["x"] @ w["z"] <= GAP)


def steps_by_size(sizes: tuple[int, ...] = (10, 30, 100, 300)) -> Table:
    """The short-step theorem's bound, beside the steps that the two textbook methods take."""
    rows = []
    for n in sizes:
        taken = [steps_of(method(*random_problem(n))) for method in (path_following, mehrotra)]
        rows.append([n, int(np.ceil(np.sqrt(n) / 0.3 * np.log(n / GAP))), *taken])
    columns = ["n", "the short-step bound", "path_following", "mehrotra"]
    return Table(columns, rows, "Steps until x'z is below 1e−6.")


def with_ideas(problem: Arrays, choose: bool, correct: bool) -> Iterator[dict]:
    """`path_following` with Mehrotra's choice of σ, or his corrector, or both, or neither."""
    H, c, A, b, x = problem
    y, z = np.zeros(len(b)), np.full(len(x), 1 + np.abs(c + H @ x).max())
    while True:
        yield dict(x=x, z=z)
        f = residuals(H, c, A, b, x, y, z, mu=0.0)
        dx, _, dz = newton_direction(H, A, x, z, f)
        predicted = (x + step_length(x, dx, 1.0) * dx) @ (z + step_length(z, dz, 1.0) * dz)
        sigma = min(1.0, (predicted / (x @ z)) ** 3) if choose else SIGMA
        f[: len(x)] += (dx * dz if correct else 0.0) - sigma * np.mean(x * z)
        dx, dy, dz = newton_direction(H, A, x, z, f)
        primal, dual = step_length(x, dx, THETA), step_length(z, dz, THETA)
        x, y, z = x + primal * dx, y + dual * dy, z + dual * dz


def steps_by_idea(n: int = 40, problems: int = 10) -> Table:
    """The mean number of steps with each of Mehrotra's two ideas switched on and off."""

    def mean(choose: bool, correct: bool) -> str:
        runs = (with_ideas(random_problem(n, seed), choose, correct) for seed in range(problems))
        return f"{np.mean([steps_of(run) for run in runs]):.1f}"

    names = {False: f"σ = {SIGMA}", True: "σ from the predictor"}
    rows = [[name, mean(choose, False), mean(choose, True)] for choose, name in names.items()]
    caption = f"Mean steps until x'z is below 1e−6, on {problems} random problems with n = {n}."
    return Table(["", "no corrector", "with the corrector"], rows, caption)
