"""All that a three-variable picture can work out once, and need only project as it is turned."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from qpedu.analysis.central_path import CentralPath
from qpedu.errors import QPError
from qpedu.model.nonlinear import NLP, Problem
from qpedu.result import Result
from qpedu.views.plot3d.axes import box_axes
from qpedu.views.plot3d.limits import fit_box, free_minimizer
from qpedu.views.plot3d.polytope import Polytope, dimension
from qpedu.views.plot3d.projection import USUAL_TURN, Projection
from qpedu.views.plot3d.surfaces import wireframe

MOST_CONSTRAINTS = 2000  # with more, the faces are too small to see and too slow to turn
MOST_SHEETS = 6  # planes that are drawn in place of an empty region
MUS = np.geomspace(1e2, 1e-6, 33)  # along the central path, beside the problem's natural μ
EDGE_ON = 0.3  # a face that looks at us less squarely than this is hard to make out


def is_drawn_in_3d(problem: Problem) -> bool:
    """Whether the problem is drawn as a polytope."""
    return problem.n == 3 and problem.linear.constraint_count <= MOST_CONSTRAINTS


class Geometry3d:
    """A problem's region, in a box that suits a run on it."""

    def __init__(self, problem: Problem, result: Result | None = None) -> None:
        self.problem, self.box = problem, fit_box(problem, result)
        self.region = region = Polytope(problem, self.box)
        self.axes = box_axes(self.box, problem.names)
        minimizer = free_minimizer(problem)
        self.minimizer = minimizer if minimizer is not None and self.box.holds(minimizer) else None
        self.wires: dict[int, NDArray] = {}
        if isinstance(problem, NLP):
            self.wires = {i: wireframe(problem, region, i) for i in range(problem.first_linear)}

        # Planes may miss each other by less than a picture can show, so the judge has a say.
        self.infeasible = result is not None and result.status == "infeasible"
        self.empty = self.infeasible or region.dimension < 0
        self.sheets = self._sheets(result) if self.empty else {}
        faces = [] if self.empty else region.faces
        self.face_of = {i: index for index, face in enumerate(faces) for i in face.constraints}

        # What bounds a flat region is not a face: a polygon has sides, and a segment has ends.
        self.borders: dict[tuple[int, ...], list[int]] = defaultdict(list)
        if not self.empty and region.dimension < 3:
            for i, touched in region.contacts.items():
                extent = dimension(region.vertices[list(touched)], region.near)
                if region.dimension - 1 <= extent < 2:
                    self.borders[touched].append(i)
        self._central: dict[str, NDArray] = {}

    def central_path(self, kind: str) -> NDArray:
        """Points along it, one a row, or none if the problem has none. NaN marks a jump."""
        if kind not in self._central:
            found = []
            try:
                path = CentralPath(self.problem, kind)
                for mu in MUS * path.B.natural_mu(path.inside):
                    found.append(path(mu).x)
            except QPError:
                pass  # there is no path, or its slacks have come down to rounding
            points = np.reshape(found, (-1, 3))
            hops = np.linalg.norm(np.diff(points / self.box.half, axis=0), axis=1)
            beside = np.roll(hops, 1) + np.roll(hops, -1)
            jumps = np.flatnonzero(hops[1:] > 2 * beside[1:] + 1e-3) + 1
            self._central[kind] = np.insert(points, jumps + 1, np.nan, axis=0)
        return self._central[kind]

    def best_turn(self, result: Result | None = None) -> tuple[float, float]:
        """A view from which the faces that the run works on are in front, and few are edge on."""
        steps = () if result is None else result.steps
        used = {i for step in steps[-50:] for i in step.working_set or ()}
        if result is not None and result.solved:
            on = np.abs(self.region.normals @ self.box.to_cube(result.x) - self.region.levels)
            used |= set((np.flatnonzero(on < 1e-3) + self.region.first + 1).tolist())
        faces = [face for face in self.region.faces if face.constraints and not self.empty]
        wanted = np.array([any(i + 1 in used for i in face.constraints) for face in faces], bool)
        normals = [face.outward for face in faces]
        normals += [self.region.normals[i - self.region.first] for i in self.sheets]

        def merit(turn: tuple[float, float]) -> float:
            project = Projection(self.box, turn)
            facing = np.array([project.facing(normal) for normal in normals])
            seen = np.abs(facing) if self.region.dimension == 2 else facing
            in_front = np.clip(seen[: len(faces)][wanted], 0, 2 * EDGE_ON)
            edge_on = np.maximum(EDGE_ON - np.abs(facing), 0).sum() / max(1, len(facing) / 6)
            return round(float(np.sqrt(in_front).sum() - edge_on), 2)  # so that ties are ties

        azimuth, elevation = USUAL_TURN
        sides = [azimuth + 90 * quarter + by for by in (0, 25) for quarter in (0, 1, -1, 2)]
        return max(((side, elevation + up) for up in (0, 14) for side in sides), key=merit)

    def _sheets(self, result: Result | None) -> dict[int, NDArray]:
        """The planes of a few constraints, with those that prove the region empty first."""
        order = np.arange(len(self.region.levels))
        if result is not None and (farkas := result.steps[-1].farkas) is not None:
            order = np.argsort(farkas[self.region.first :] == 0, kind="stable")
        chosen = (self.region.first + order[:MOST_SHEETS]).tolist()
        return {i: sheet for i in chosen if len(sheet := self.region.sheet(i))}
