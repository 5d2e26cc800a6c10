"""ipywidgets over the views. No mathematics lives here."""

from typing import Any

from qpedu.errors import QPError
from qpedu.methods.user.naming import MethodLike
from qpedu.model.nonlinear import NLP
from qpedu.model.problem import QP
from qpedu.result import Result
from qpedu.views import Menu, RunScene, Scene, StepScene
from qpedu.views.widgets.explorer import Explorer


def explore(
    what: QP | NLP | Result | Scene,
    method: MethodLike | Menu = "auto",
    x0: Any = None,
    **options: Any,
) -> Explorer:
    """Step through a method on a problem, replay a result, or make any scene live.

    Parameters
    ----------
    what : QP, NLP, Result or Scene
        What to show. The other parameters go only with a problem.
    method : str, function or Menu, default "auto"
        A method's name, a function of your own, or a menu of them to choose from.
    x0 : array_like, optional
        The start. In two variables you can then drag it.
    **options
        The options of `qpedu.solve`, and two more. `window=(left, right, bottom, top)` is the part
        of the plane to show. With `you_choose=True` the run waits for you at each decision.

    Returns
    -------
    Explorer
        A widget, which shows itself as the last line of a cell. For a problem or a result, the
        run that it shows is `widget.scene.result`.

    Examples
    --------
    >>> import qpedu
    >>> from qpedu.problems import pentagon
    >>> widget = qpedu.explore(pentagon, "active-set", [0, 0])
    >>> widget.scene.result.status
    'optimal'
    """
    if isinstance(what, QP | NLP):
        return Explorer(StepScene(what, method, x0, **options))
    if not isinstance(what, Result | Scene) or (method, options) != ("auto", {}) or x0 is not None:
        raise QPError(
            "explore takes a problem with a method and options, or a result or scene alone."
        )
    return Explorer(RunScene(what) if isinstance(what, Result) else what)


def playground(qp: QP | None = None, method: MethodLike = "active-set") -> Explorer:
    """Drag the constraints and the start of a two-variable problem, and shape its objective.

    Parameters
    ----------
    qp : QP, optional
        The problem to begin with: two variables, and at most 10 constraints. By default it is
        `qpedu.problems.pentagon`.
    method : str or function, default "active-set"
        The method to begin with: a name, or a function of your own. A menu offers the others that
        suit the problem.

    Returns
    -------
    Explorer
        A widget, which shows itself as the last line of a cell. The problem as it stands is
        `widget.scene.qp`, and its run is `widget.scene.result`.

    Examples
    --------
    >>> import qpedu
    >>> widget = qpedu.playground()
    >>> widget.drag("slide2", [-0.5, -0.5])  # as if you had dragged constraint 2 there
    >>> widget.scene.result.status
    'infeasible'
    """
    from qpedu.views.playground import PlaygroundScene

    return Explorer(PlaygroundScene(qp, method))
