"""The methods of the course as they are first stated, in plain NumPy. Start reading here.

Read active_set.py first, and then barrier.py. Most of the others build on one of those two.

    File                     Lesson  What the method does

    These search for the constraints that hold at the solution.
    active_set.py            05      stay feasible; add a constraint that blocks, or drop one
    add_drop.py              06      start outside the region; add and drop at once
    concave.py               07      go to a vertex, and then along edges
    dantzig_wolfe.py         08      pivot on the KKT equations
    hashim.py                08      the same pivots, with one more rule for a nonconvex f
    reduced_gradient.py      09      eliminate the basic variables, and move the rest

    These stay inside the inequalities. You can read them without the first six.
    barrier.py               10      minimize f plus a logarithmic barrier, as μ falls
    path_following.py        13      Newton's method on x and the multipliers together
    mehrotra.py              13      the same, with two solves for each factorization
    potential_reduction.py   14      the same direction, with a function that judges each step
    barqp.py                 15      a barrier method that need not start on Ax = b

    These improve x and λ by simple updates, with no working set and no barrier.
    projected_gradient.py    18      step against the gradient, and move back inside the bounds
    augmented_lagrangian.py  18      minimize f plus a penalty, and update the multipliers
    admm.py                  18      the same, taking x and the slacks in turn

Each file holds one function, named for its method, with its helpers below it. It needs only NumPy
and SciPy, so you can copy it anywhere and change it.

The function takes the arrays of "minimize c'x + x'Hx/2 subject to Ax ≥ b" and a start x. Four take
Ax = b with bounds on x instead, and carry the mark that marker.py explains. In place of returning
an answer it yields, which hands back the present point and carries on when asked for the next:

    for step in textbook.active_set(H, c, A, b, x):
        print(step["x"])

    qpedu.solve(qp, textbook.active_set, x0=[1, 1])  # the same steps, and a check of the last

A docstring lists what its method assumes, and the method may fail if that does not hold. Each of
the first eleven has a namesake in `qpedu.methods`, with the safeguards that make it reliable.
"""

from qpedu.textbook.active_set import active_set
from qpedu.textbook.add_drop import add_drop
from qpedu.textbook.admm import admm
from qpedu.textbook.augmented_lagrangian import augmented_lagrangian
from qpedu.textbook.barqp import barqp
from qpedu.textbook.barrier import barrier
from qpedu.textbook.concave import concave
from qpedu.textbook.dantzig_wolfe import dantzig_wolfe
from qpedu.textbook.hashim import hashim
from qpedu.textbook.mehrotra import mehrotra
from qpedu.textbook.path_following import path_following
from qpedu.textbook.potential_reduction import potential_reduction
from qpedu.textbook.projected_gradient import projected_gradient
from qpedu.textbook.reduced_gradient import reduced_gradient

__all__ = [
    "active_set",
    "add_drop",
    "admm",
    "augmented_lagrangian",
    "barqp",
    "barrier",
    "concave",
    "dantzig_wolfe",
    "hashim",
    "mehrotra",
    "path_following",
    "potential_reduction",
    "projected_gradient",
    "reduced_gradient",
]
