"""Every name that a release has offered and today's code no longer has. They all still work.

Nothing else in the package knows of them. The tables say what each has become, and an import hook
attaches them to a module when it is loaded. Modules are named without the leading "qpedu.".
"""

import sys
from collections.abc import Callable
from functools import reduce, wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from inspect import isfunction, signature
from types import ModuleType
from typing import Any

# Old module: new module. A file that kept its name moves with its folder, and is not listed.
_MODULES = {
    "analysis.control": "analysis.mpc",
    "analysis.faces": "analysis.all_kkt_points",
    "analysis.report": "analysis.optimality",
    "analysis.worked": "worked",
    "arrays": "linalg.arrays",
    "central_path": "analysis.central_path",
    "certificates": "judge.certificates",
    "choices": "methods.common.choices",
    "constraints": "model.constraints",
    "exercises": "course.exercises",
    "exercises.add_drop": "course.exercises.add_and_drop",
    "exercises.barrier": "course.exercises.central_path",
    "exercises.conditioning": "course.exercises.ill_conditioning",
    "exercises.control": "course.exercises.mpc",
    "exercises.equalities": "course.exercises.equality_constraints",
    "exercises.feedback": "course.feedback",
    "exercises.marking": "course.marking",
    "exercises.potential": "course.exercises.potential_reduction",
    "exercises.race": "course.exercises.which_method",
    "exercises.splitting": "course.exercises.admm",
    "export": "teaching.site",
    "export.film": "teaching.site.record_widgets",
    "export.folder": "teaching.folder",
    "export.prose": "teaching.site.to_html",
    "export.record": "teaching.site.run_notebook",
    "formats": "model.formats",
    "formats.deck": "model.formats.sections",
    "formats.foreign": "model.formats.detect_format",
    "formats.mps": "model.formats.mps_reader",
    "forms": "model.standard_form",
    "judge.accuracy": "judge.residuals",
    "judge.nearby": "judge.kkt_correction",
    "judge.restate": "judge.rescaling",
    "judge.verdict": "result",
    "ladder": "course.grader",
    "ladder.climb": "course.grader.run",
    "ladder.hearing": "course.grader.run_case",
    "ladder.missteps": "course.grader.step_rules",
    "ladder.rungs": "course.grader.levels",
    "lessons": "teaching.copy_and_launch",
    "lowrank": "model.lowrank",
    "markup": "model.text.markup",
    "methods.barrier_function": "methods.barrier.barrier_function",
    "methods.hashim": "methods.pivoting.method",
    "methods.partition": "methods.reduced_gradient.partition",
    "methods.parts": "methods.common",
    "methods.parts.active_set_steps": "methods.active_set.steps",
    "methods.parts.add_drop_steps": "methods.add_drop.steps",
    "methods.parts.barrier_function": "methods.barrier.barrier_function",
    "methods.parts.concave_steps": "methods.concave.steps",
    "methods.parts.options": "methods.registry",
    "methods.parts.partition": "methods.reduced_gradient.partition",
    "methods.parts.pivot_steps": "methods.pivoting.steps",
    "methods.parts.reduced_gradient_steps": "methods.reduced_gradient.steps",
    "methods.parts.rescaled": "methods.common.rescaled_retry",
    "methods.parts.subproblem": "methods.barqp.subproblem",
    "methods.parts.tableau": "methods.pivoting.tableau",
    "methods.parts.working_constraints": "methods.common.working_set",
    "methods.primal_dual": "methods.common.primal_dual",
    "methods.ratio_test": "methods.common.ratio_test",
    "methods.subproblem": "methods.barqp.subproblem",
    "methods.tableau": "methods.pivoting.tableau",
    "model.differences": "model.finite_differences",
    "model.forms": "model.standard_form",
    "model.handover": "model.operator_patches",
    "modeling": "model.modeling",
    "moved": "_compat",
    "nonlinear": "model.nonlinear",
    "optimality": "judge.optimality",
    "own": "methods.user",
    "own.gaps": "methods.user.blanks",
    "own.guard": "methods.user.loop_limit",
    "own.marker": "textbook.marker",
    "own.mistakes": "methods.user.errors",
    "own.narration": "methods.user.describe_step",
    "own.posing": "methods.user.problem_forms",
    "own.reading": "methods.user.parse_yield",
    "problem": "model.problem",
    "replay": "methods.user.replay",
    "scenes": "course.scenes",
    "scenes.bases": "course.scenes.reduced_gradient",
    "scenes.chase": "course.scenes.primal_dual",
    "scenes.control": "course.scenes.mpc",
    "scenes.directions": "course.scenes.newton_directions",
    "scenes.late_steps": "course.scenes.rounding_errors",
    "scenes.partition": "course.scenes.reduced_gradient",
    "scenes.potential": "course.scenes.potential_reduction",
    "scenes.segment": "course.scenes.barqp",
    "scenes.splitting": "course.scenes.admm",
    "scenes.tuma": "course.scenes.conjugate_gradients",
    "scenes.vertices": "course.scenes.add_drop_and_concave",
    "server": "teaching.server_connection",
    "sheets": "teaching.homework",
    "sheets.contents": "teaching.homework.questions",
    "sheets.headings": "teaching.homework.roster",
    "sheets.lettering": "teaching.homework.name_image",
    "sheets.names": "teaching.homework.student",
    "table": "model.text.table",
    "text": "model.text",
    "typeset": "model.text.typeset",
    "views.algebra": "views.tables",
    "views.applications": "course.scenes.applications",
    "views.attempt": "views.safe_solve",
    "views.barqp": "course.scenes.barqp",
    "views.box": "views.plot3d.limits",
    "views.conditioning": "course.scenes.conditioning",
    "views.curved": "views.plot3d.surfaces",
    "views.directions": "course.scenes.newton_directions",
    "views.foundations": "course.scenes.foundations",
    "views.geometry": "views.plot_limits",
    "views.in_lab": "views.jupyterlab",
    "views.multipliers": "course.scenes.multipliers",
    "views.night": "views.dark_theme",
    "views.partition": "course.scenes.reduced_gradient",
    "views.polytope": "views.plot3d.polytope",
    "views.potential": "course.scenes.potential_reduction",
    "views.projection": "views.plot3d.projection",
    "views.race": "course.scenes.race",
    "views.rulers": "views.plot3d.axes",
    "views.shapes": "views.plot3d.geometry",
    "views.solid": "views.plot3d.problem",
    "views.solid_run": "views.plot3d.run",
    "views.stationary": "course.scenes.stationary",
    "views.svg": "views.svg_backend",
    "views.touching": "views.tangent_contour",
    "views.vector": "views.svg_frames",
    "views.vertices": "course.scenes.add_drop_and_concave",
    "views.walls": "views.constraint_handles",
    "widgets": "views.widgets",
    "widgets.still": "views.widgets.fallback_image",
    "words": "model.text",
    "words.text": "model.text",
}

# Modules that are gone. They have only what _NAMES gives them.
_REMOVED = {"exercises.foundations", "views.tick_labels"}

# Folder: the file in it that has taken over all of its old names.
_CONTENTS = {
    "methods": "methods.registry",
    "methods.active_set": "methods.active_set.method",
    "methods.add_drop": "methods.add_drop.method",
    "methods.barqp": "methods.barqp.method",
    "methods.barrier": "methods.barrier.method",
    "methods.concave": "methods.concave.method",
    "methods.reduced_gradient": "methods.reduced_gradient.method",
}

# Module: {old name: its new name there, or "module:name" if it lives elsewhere}.
_NAMES = {
    "analysis.mpc": {"Journey": "Trajectory"},
    "course.exercises": {"Feedback": "course.feedback:Feedback"},
    "course.exercises.barqp": {"same_steps": "_compat:_same_barqp_steps"},
    "course.exercises.primal_dual": {
        "same_steps": "_compat:_same_steps",
        "COMPARED_STEPS": "_compat:_COMPARED_STEPS",
    },
    "course.grader.levels": {
        "Rung": "Level",
        "core_rungs": "core_levels",
        "bound_rungs": "bound_levels",
        "concave_rungs": "concave_levels",
        "further_rungs": "further_levels",
        "LADDERS": "CORE_LEVELS",
        "CASES_A_RUNG": "CASES_A_LEVEL",
    },
    "course.grader.run_case": {"Entrant": "MethodUnderTest"},
    "course.grader.step_rules": {"Fault": "Mistake", "first_misstep": "first_wrong_step"},
    "course.marking": {"Borrowed": "UsedLibrarySolver", "own_work": "forbid_solvers"},
    "course.scenes.applications": {"curved_street": "kernel_margin"},
    "course.scenes.central_path": {"chase": "barrier_iterates", "ChaseScene": "BarrierPathScene"},
    "course.scenes.mpc": {"JourneyScene": "TrajectoryScene"},
    "course.scenes.primal_dual": {
        "chase": "primal_dual_iterates",
        "ChaseScene": "PrimalDualPathScene",
    },
    "course.scenes.rounding_errors": {"Errors": "StepErrors"},
    "course.scenes.stationary": {"birth": "bifurcation_mu", "NEWBORN": "PAST_BIFURCATION"},
    "exercises.foundations": {
        "dual_function": "course.exercises.duality:dual_function",
        "proves_optimal": "course.exercises.duality:proves_optimal",
        "where_price_vanishes": "course.exercises.duality:where_price_vanishes",
        "equality_solution": "course.exercises.equality_constraints:equality_solution",
        "line_with_case": "course.exercises.equality_constraints:line_with_case",
        "unique_minimizer_test": "course.exercises.equality_constraints:unique_minimizer_test",
        "convexity_test": "course.exercises.geometry:convexity_test",
        "local_minima": "course.exercises.geometry:local_minima",
        "matrices": "course.exercises.geometry:matrices",
        "kkt_test": "course.exercises.optimality:kkt_test",
        "point_of_kind": "course.exercises.optimality:point_of_kind",
        "way_down": "course.exercises.optimality:way_down",
    },
    "judge.kkt_correction": {"Surroundings": "LocalQP", "KKTPoint": "ExactKKTPoint"},
    "judge.optimality": {
        "remembered": "judge.units:cached_per_problem",
        "convex_everywhere": "judge.curvature:convex_everywhere",
        "ACCURACY": "judge.residuals:ACCURACY",
        "Errors": "judge.residuals:Errors",
        "kkt_error": "judge.residuals:kkt_error",
        "kkt_errors": "judge.residuals:kkt_errors",
    },
    "judge.rescaling": {"Restatement": "Rescaling", "restate": "rescale"},
    "judge.residuals": {
        "SPILL": "judge.tolerances:SPILL",
        "HALF_ULP": "judge.tolerances:HALF_ULP",
        "FEW_ULPS": "judge.tolerances:FEW_ULPS",
        "MOST_NOISE": "judge.tolerances:MOST_NOISE",
    },
    "judge.scales": {"View": "ScaledPoint"},
    "judge.units": {"remembered": "cached_per_problem"},
    "methods.active_set.method": {"Face": "ActiveSetState"},
    "methods.add_drop.method": {"Search": "AddDropState"},
    "methods.common.primal_dual": {"Finish": "StoppingTest"},
    "methods.common.rescaled_retry": {"restatement_after": "rescaling_after"},
    "methods.concave.method": {"Walk": "ConcaveState"},
    "methods.path_following": {"Equations": "Linearization"},
    "methods.pivoting.tableau": {"Equations": "KKTEquations"},
    "methods.reduced_gradient.method": {"Search": "ReducedGradientState"},
    "methods.user.blanks": {"gaps": "find_blanks"},
    "methods.user.describe_step": {"OwnStep": "UserStep", "Narrator": "StepDescriber"},
    "methods.user.loop_limit": {"Guard": "LoopLimit"},
    "methods.user.method": {"OwnMethod": "UserMethod", "ARRAYS": "methods.user.parameters:ARRAYS"},
    "methods.user.parse_yield": {"read": "parse_yield"},
    "model.finite_differences": {"Region": "Domain"},
    "model.formats.fields": {
        "Fault": "ParseError",
        "card": "format_line",
        "spell": "format_number",
    },
    "model.formats.sections": {"Deck": "SectionedFile"},
    "model.modeling": {"build": "_compat:_build"},
    "model.operator_patches": {"arrange_handover": "patch_operators"},
    "model.problem": {"MOST_VARIABLES": "linalg.arrays:MOST_VARIABLES"},
    "teaching.copy_and_launch": {"PROMPT_MESSAGES": "NO_DELAY"},
    "teaching.homework.roster": {
        "key": "_heading_key",
        "find": "_find_columns",
        "is_header": "_is_header",
    },
    "teaching.server_connection": {"PromptConnection": "NoDelayConnection"},
    "teaching.site.notices": {"Film": "Recording"},
    "teaching.site.record_widgets": {
        "Reel": "FrameSequence",
        "film": "record_widget",
        "MOST_SHOTS": "MOST_GRID_FRAMES",
    },
    "trace": {"Result": "result:Result", "SOLVED": "result:SOLVED", "UNUSUAL": "result:UNUSUAL"},
    "views.jupyterlab": {"image": "_compat:_image"},
    "views.plot3d.axes": {
        "Ruler": "Axis3d",
        "rulers": "box_axes",
        "draw_rulers": "draw_axes",
        "FAR_ORIGIN": "_compat:_FAR_ORIGIN",
        "RAISED": "_compat:_RAISED",
    },
    "views.plot3d.geometry": {"Shapes": "Geometry3d", "is_solid": "is_drawn_in_3d"},
    "views.plot3d.problem": {"Solid": "Plot3d", "solid_axes": "axes_for_3d"},
    "views.plot3d.surfaces": {"wires": "wireframe"},
    "views.safe_solve": {"attempt": "safe_solve", "complaint": "failure_message"},
    "views.scene": {
        "Menu": "views.controls:Menu",
        "Switch": "views.controls:Switch",
        "Turn": "views.controls:Turn",
        "decades": "views.controls:decades",
        "Code": "views.panel:Code",
        "Judged": "views.panel:Judged",
        "panel_html": "views.panel:panel_html",
        "Camera": "views.renderer:Renderer",
        "Frame": "views.renderer:Frame",
        "Taken": "views.renderer:_AnyFrame",
    },
    "views.style": {
        "Picture": "views.picture:Picture",
        "few_colors": "views.picture:few_colors",
        "quick_png": "_compat:_quick_png",
    },
    "views.svg_backend": {"SvgRenderer": "SvgBackend"},
    "views.svg_frames": {"Shot": "SvgFrame", "SvgCamera": "SvgFrameRenderer"},
    "views.tick_labels": {
        "FEWEST_DIGITS": "views.ticks:FEWEST_DIGITS",
        "MOST_DIGITS": "views.ticks:WIDEST_LABEL",
        "TINY": "views.ticks:TINY",
        "STEPS": "views.ticks:STEPS",
        "Ticks": "views.ticks:Ticks",
        "ticks": "views.ticks:ticks",
    },
    "views.ticks": {
        "MOST_DIGITS": "MARGIN_DIGITS",
        "NARROW": "_compat:_NARROW",
        "RAISED": "_compat:_RAISED",
    },
    "views.widgets.explorer": {"MOST_SHOTS": "MOST_FRAMES"},
}

# "module:Class": {old attribute: new attribute, or that and {old parameter: new parameter}}.
_ATTRIBUTES: dict[str, dict[str, Any]] = {
    "course.grader.report:Failure": {"rung": "level"},
    "course.scenes.newton_directions:QuadrantScene": {"stage": "draw_quadrant"},
    "methods.active_set.method:ActiveSetState": {"settle": "corrected"},
    "methods.add_drop.method:AddDropState": {
        "unit": "slack_scale",
        "weight": "multiplier_scale",
        "anchor": "dual_point",
    },
    "methods.barqp.subproblem:Subproblem": {
        "wary": "checks_inertia",
        "unit": "mu_scale",
        "reach": "length_scale",
        "force": "bound_multipliers",
        "sound": "has_right_inertia",
        "toward": "newton_direction",
        "deflected": ("with_curvature", {"bend": "p"}),
        "gain": "change_per_bound",
    },
    "methods.barrier.barrier_function:BarrierFunction": {
        "walls": "inequalities",
        "unit": "length_scale",
        "clear": "strictly_inside",
    },
    "methods.reduced_gradient.method:ReducedGradientState": {
        "settled": "subspace_solved",
        "pivot": ("degenerate_pivot", {"pulls": "slopes"}),
    },
    "methods.reduced_gradient.partition:Partition": {"pushed": "crossing"},
    "model.constraints:Constraints": {"pull": "combine", "strain": "combine_magnitudes"},
    "model.formats.sections:SectionedFile": {"cards": "fields_in"},
    "model.standard_form:StandardForm": {"weight": "objective_scale", "spread": "per_variable"},
    "teaching.site.record_widgets:FrameSequence": {"shots": "frames"},
    "views.plot3d.geometry:Geometry3d": {"rulers": "axes"},
    "views.plot3d.projection:Projection": {"ruler": "axis_edge"},
    "views.svg_frames:SvgFrameRenderer": {"shot": "svg_frame", "shots": "svg_frames"},
    "views.widgets.explorer:Explorer": {"camera": "renderer"},
}

# "module:function": {old parameter: new parameter}.
_KEYWORDS = {
    "course.grader.report:Failure.__init__": {"rung": "level"},
    "course.grader.shrink:shrink": {"entrant": "tested"},
    "model.formats.mps_reader:read": {"deck": "file"},
    "model.formats.ponceleon:read": {"deck": "file"},
    "teaching.site.notices:added": {"films": "recordings"},
    "teaching.site.notices:caption": {"film": "recording"},
    "teaching.site.record_widgets:FrameSequence.__init__": {"shots": "frames"},
}

MOVED = {f"qpedu.{old}": f"qpedu.{new}" for old, new in _MODULES.items()}


# Constants and functions that the package no longer has in this form.

_NARROW, _FAR_ORIGIN, _COMPARED_STEPS = 0.05, 300, 4
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _build(objective: Any, constraints: Any, *, name: str, maximizing: bool) -> Any:
    QP = _find("model.problem:QP")
    return (QP.maximize if maximizing else QP.minimize)(objective, constraints, name=name)


def _image(picture: Any) -> str:
    return _find("views.jupyterlab:svg_html")(picture, picture.caption)


def _same_steps(qp: Any, x0: Any, function: Any, reference: Any) -> Any:
    if reference.__module__.startswith("qpedu.textbook."):
        return _find("course.grader.check_method:check_method")(function, reference.__name__)
    solve, feedback = _find("solve:solve"), import_module("qpedu.course.feedback")

    def compare() -> str:
        yours, right = (
            solve(qp, f, x0, max_iter=_COMPARED_STEPS).path for f in (function, reference)
        )
        if yours.shape != right.shape or not feedback.close(yours, right, 1e-6):
            raise feedback.Wrong("Your first steps are not those of the reference.")
        return "Your first steps are those of the reference."

    return feedback.check(compare)()


def _same_barqp_steps(qp: Any, method: Any, x0: Any, **options: Any) -> Any:
    return _find("course.grader.check_method:check_method")(method, "barqp")


def _quick_png(image: Any) -> bytes:
    return _find("views.renderer:Frame")(image, [], {}).png


# Old modules, and old names within modules.


class OldNames(MetaPathFinder, Loader):
    """Answers an import of an old module with the very module that has taken its place."""

    def find_spec(self, name: str, path: Any = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith("qpedu."):
            return None
        if _short(name) in _REMOVED or _new_module(name):
            return ModuleSpec(name, self)
        spec = PathFinder.find_spec(name, path)
        if spec and spec.loader:
            spec.loader = _Attaching(spec.loader)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        if _short(module.__name__) in _REMOVED:
            _attach(module)
        else:
            sys.modules[module.__name__] = import_module(_new_module(module.__name__))


class _Attaching(Loader):
    """Loads one of today's modules in the usual way, and then gives it its old names."""

    def __init__(self, loader: Loader) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        _attach(module)


class _WithOldNames(ModuleType):
    """A module that passes each use of an old name on to the new one, without listing it."""

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":  # for `import *`
            return _every_name(self)
        if place := _place(self, name):
            return getattr(*place)
        return by_old_name(self.__name__, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if place := _place(self, name):
            setattr(*place, value)
        # Importing the old module `views.touching` must not replace the function of that name.
        elif not (isinstance(value, ModuleType) and _old_child(self.__name__, name)):
            super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        if place := _place(self, name):
            delattr(*place)
        else:
            super().__delattr__(name)

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module, (self.__name__,)  # cloudpickle knows only plain modules


def by_old_name(package: str, name: str) -> ModuleType:
    """The module that was once `name` in this package, as `qpedu.text` was."""
    if not (old := _old_child(package, name)):
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(old)


def _short(module: str) -> str:
    return module.removeprefix("qpedu.")


def _new_module(old: str) -> str:
    """What an old module is called now, or "" if the name is not an old one."""
    folder, _, file = old.rpartition(".")
    return MOVED.get(old) or (f"{MOVED[folder]}.{file}" if folder in MOVED else "")


def _old_child(package: str, name: str) -> str:
    """The full name of an old module that was in this package, under any of its names, or ""."""
    for folder in package, *(old for old, new in MOVED.items() if new == package):
        child = f"{folder}.{name}"
        if child in MOVED or _short(child) in _REMOVED:
            return child
    return ""


def _place(module: ModuleType, name: str) -> tuple[ModuleType, str] | None:
    """The module in which an old name of this one now lives, and its name there."""
    short = _short(module.__name__)
    if new := _NAMES.get(short, {}).get(name):
        home, _, new = new.rpartition(":")
        return import_module(f"qpedu.{home or short}"), new
    if short in _CONTENTS and not name.startswith("__") and not _is_file(module, name):
        return import_module(f"qpedu.{_CONTENTS[short]}"), name
    return None


def _is_file(package: ModuleType, name: str) -> bool:
    full = f"{package.__name__}.{name}"
    return full in MOVED or PathFinder.find_spec(full, package.__path__) is not None


def _every_name(module: ModuleType) -> list[str]:
    short = _short(module.__name__)
    names = [*vars(module), *_NAMES.get(short, {})]
    if short in _CONTENTS:
        names += _every_name(import_module(f"qpedu.{_CONTENTS[short]}"))
    return [name for name in names if not name.startswith("_")]


def _find(address: str) -> Any:
    module, _, name = address.partition(":")
    return getattr(import_module(f"qpedu.{module}"), name)


def _attach(module: ModuleType) -> None:
    """Give a module that has just been loaded its old names, and its classes theirs."""
    short = _short(module.__name__)
    if short in _NAMES or "__path__" in vars(module):
        module.__class__ = _WithOldNames
    for address, keywords in _KEYWORDS.items():
        if address.startswith(f"{short}:"):
            *owners, name = address.partition(":")[2].split(".")
            owner = reduce(getattr, owners, module)
            setattr(owner, name, _taking(getattr(owner, name), keywords))
    for address, attributes in _ATTRIBUTES.items():
        if address.startswith(f"{short}:"):
            _attach_to_class(getattr(module, address.partition(":")[2]), attributes)


# Old attributes of classes, and old parameters.


def _attach_to_class(cls: type, attributes: dict[str, Any]) -> None:
    for old, new in attributes.items():
        renamed = Renamed(new) if isinstance(new, str) else Renamed(new[0], **new[1])
        renamed.__set_name__(cls, old)
        setattr(cls, old, renamed)
    for name in "_new_name", "__init_subclass__", "__setstate__":
        setattr(cls, name, vars(KeepsOldNames)[name])


def _taking(function: Callable[..., Any], keywords: dict[str, str]) -> Any:
    """The function, taking these old parameters as well as their new names."""

    @wraps(function)
    def call(*args: Any, **given: Any) -> Any:
        return function(*args, **{keywords.get(key, key): value for key, value in given.items()})

    old = {new: old for old, new in keywords.items()}
    now = signature(function)
    parameters = [p.replace(name=old.get(p.name, p.name)) for p in now.parameters.values()]
    call.__signature__ = now.replace(parameters=parameters)  # type: ignore[attr-defined]
    return call


class Renamed:
    """`old = Renamed("new")` in a class. For a method, `keywords` maps old parameters to new."""

    def __init__(self, new: str, **keywords: str) -> None:
        self.new = new
        self.keywords = keywords

    def __set_name__(self, owner: type, name: str) -> None:
        self.method = vars(owner).get(self.new)

    def __get__(self, instance: object, owner: type) -> Any:
        if not isfunction(self.method):
            return self if instance is None else getattr(instance, self.new)
        # Not looked up on the instance, or super().old() in an override would call itself.
        return _taking(self.method, self.keywords).__get__(instance, owner)

    def __set__(self, instance: object, value: Any) -> None:
        setattr(instance, self.new, value)


class KeepsOldNames:
    """A class with `Renamed` attributes, which a subclass or a pickle may know by the old names."""

    @classmethod
    def _new_name(cls, name: str) -> str:
        for base in cls.__mro__:
            if isinstance(vars(base).get(name), Renamed):
                return vars(base)[name].new
        return name

    def __init_subclass__(cls) -> None:
        for name, value in list(vars(cls).items()):
            if cls._new_name(name) not in vars(cls) and isfunction(value):
                setattr(cls, cls._new_name(name), value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({self._new_name(name): value for name, value in state.items()})


# First in line, or Python would load a moved folder's files a second time under their old names.
sys.meta_path.insert(0, OldNames())
_attach(sys.modules["qpedu"])
