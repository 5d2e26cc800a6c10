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

    The method is a name, or a function of your own.
    With a problem, `options` are those of `solve`, and also `window` and `you_choose`.
    """
    if isinstance(what, QP | NLP):
        return Explorer(StepScene(what, method, x0, **options))
    if not isinstance(what, Result | Scene) or (method, options) != ("auto", {}) or x0 is not None:
        raise QPError(
            "explore takes a problem with a method and options, or a result or scene alone."
        )
    return Explorer(RunScene(what) if isinstance(what, Result) else what)


def playground(qp: QP | None = None, method: MethodLike = "active-set") -> Explorer:
    """Drag the constraints and the start of a two-variable problem, and shape its objective."""
    from qpedu.views.playground import PlaygroundScene

    return Explorer(PlaygroundScene(qp, method))
