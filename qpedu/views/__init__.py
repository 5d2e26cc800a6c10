"""Steps turned into figures and tables, with matplotlib. `widgets/` makes them live."""

from qpedu.model.text.table import Table
from qpedu.views.barrier import BarrierScene
from qpedu.views.controls import Handle, Menu, Slider, Switch, Turn
from qpedu.views.panel import Judged
from qpedu.views.plane import Plane
from qpedu.views.plotting import compare, plot
from qpedu.views.scene import Scene
from qpedu.views.stepper import RunScene, StepScene
from qpedu.views.tables import Source, steps_table
from qpedu.views.tangent_contour import touching

__all__ = [
    "BarrierScene",
    "Handle",
    "Judged",
    "Menu",
    "Plane",
    "RunScene",
    "Scene",
    "Slider",
    "Source",
    "StepScene",
    "Switch",
    "Table",
    "Turn",
    "compare",
    "plot",
    "steps_table",
    "touching",
]
