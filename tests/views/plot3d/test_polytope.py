"""The geometry of three-variable pictures, against facts that are found another way."""

from itertools import combinations

import numpy as np
import pytest

import qpedu
from qpedu import QP
from qpedu.views.plot3d.limits import fit_box
from qpedu.views.plot3d.polytope import Box, Polytope, within_cube
from qpedu.views.plot3d.projection import CUBE_EDGES, Projection
from tests.support.rescaled_problems import restate

x, y, z = qpedu.variables("x y z")
BOWL = (x - 4) ** 2 + (y - 11) ** 2 + (z - 11) ** 2
POSITIVE = [x >= 0, y >= 0, z >= 0]
WEDGE = QP.minimize(BOWL, [2 * x + y <= 10, 2 * z - y <= 6, x + 2 * y <= 14, *POSITIVE])
ROOMY = Box(np.zeros(3), np.full(3, 20.0))


def enumerated_vertices(qp):
    A, b, found = qp.constraints.A, qp.constraints.b, []
    for rows in map(list, combinations(range(len(b)), 3)):
        if abs(np.linalg.det(A[rows])) > 1e-9:
            point = np.linalg.solve(A[rows], b[rows])
            if qp.constraints.feasible(point) and not any(np.allclose(point, p) for p in found):
                found.append(point)
    return np.array(found)


def same_points(ours, theirs, tolerance=1e-6):
    apart = np.abs(ours[:, None] - np.asarray(theirs)).max(axis=2)
    return len(ours) == len(theirs) and apart.min(axis=0).max() < tolerance


@pytest.mark.parametrize("seed", range(8))
def test_vertices_faces_and_edges(seed):
    rng = np.random.default_rng(seed)  # small whole numbers make degenerate vertices and duplicates
    A, b = rng.integers(-1, 2, (8, 3)), rng.integers(1, 3, 8)
    qp = QP(np.eye(3), np.zeros(3), A_le=A, b_le=b, lb=-2, ub=2)
    region = Polytope(qp, ROOMY)
    vertices = ROOMY.from_cube(region.vertices)
    assert same_points(vertices, enumerated_vertices(qp))
    assert len(vertices) - len(region.edges) + len(region.faces) == 2
    for edge in region.edges:
        assert len(edge.faces) == 2 and not edge.cut
        owners = [i for index in edge.faces for i in region.faces[index].constraints]
        assert max(np.abs(qp.slack(vertices[k])[owners]).max() for k in edge.ends) < 1e-6


def test_a_hundred_tangent_planes_are_a_hundred_faces():
    A = np.random.default_rng(0).normal(size=(100, 3))
    qp = QP(np.eye(3), np.zeros(3), A_le=A, b_le=np.linalg.norm(A, axis=1))
    region = Polytope(qp, fit_box(qp))
    assert (len(region.vertices), len(region.edges), len(region.faces)) == (196, 294, 100)


@pytest.mark.parametrize(
    ("constraints", "dimension", "vertices"),
    [
        ([x + y + z == 4, *POSITIVE], 2, 4 * np.eye(3)),
        ([x + y + z <= 4, 3 * x + 3 * y + 3 * z >= 12, *POSITIVE], 2, 4 * np.eye(3)),
        ([x + y + z == 4, x == y, *POSITIVE], 1, [[2, 2, 0], [0, 0, 4]]),
        ([x + y <= 0, z <= 1, *POSITIVE], 1, [[0, 0, 0], [0, 0, 1]]),
        ([x + y + z <= 0, *POSITIVE], 0, [[0, 0, 0]]),
        ([x == 1, y == 2, x + z == 3], 0, [[1, 2, 2]]),
    ],
)
def test_flat_regions(constraints, dimension, vertices):
    region = Polytope(QP.minimize(BOWL, constraints), ROOMY)
    assert region.dimension == dimension
    assert same_points(ROOMY.from_cube(region.vertices), vertices, 1e-4)


@pytest.mark.parametrize("constraints", [[x + y + z <= -1, *POSITIVE], [x + y == 1, x + y == 2]])
def test_empty_regions(constraints):
    region = Polytope(QP.minimize(BOWL, constraints), ROOMY)
    assert region.dimension == -1 and not region.faces and not region.edges


def test_the_cut_through_an_unbounded_region_belongs_to_no_constraint():
    region = Polytope(QP.minimize(BOWL, POSITIVE), ROOMY)
    assert sorted(face.constraints for face in region.faces) == [(), (), (), (0,), (1,), (2,)]
    assert sum(not edge.cut for edge in region.edges) == 3


def test_duplicates_share_a_face_and_redundant_constraints_have_none():
    qp = QP.minimize(BOWL, [x + y + z <= 1, 2 * x + 2 * y + 2 * z <= 2, x + y <= 1, *POSITIVE])
    faces = Polytope(qp, ROOMY).faces
    assert sorted(face.constraints for face in faces) == [(0, 1), (3,), (4,), (5,)]


@pytest.mark.parametrize("method", ["active-set", "mehrotra"])
@pytest.mark.parametrize("seed", range(4))
def test_the_region_fills_its_box_in_any_units(seed, method):
    case = restate(WEDGE, np.random.default_rng(seed))
    box = fit_box(case.qp, qpedu.solve(case.qp, method))
    region = Polytope(case.qp, box)
    vertices = case.point(box.from_cube(region.vertices))
    assert same_points(vertices, enumerated_vertices(WEDGE), 1e-2)
    assert len(region.faces) == 6 and np.ptp(region.vertices, axis=0).max() > 0.4


def test_limits_that_stand_for_none_do_not_shrink_the_picture():
    qp = QP(np.eye(3), [0, 0, 0], A_ge=[[1, 1, 1]], b_ge=1, lb=-1e10, ub=1e10)
    assert fit_box(qp, qpedu.solve(qp, x0=[1, 2, 3])).half.max() < 20


def test_a_path_is_broken_off_where_it_leaves_the_cube():
    seen = within_cube(np.array([[0, 0, 0], [4, 0, 0], [4, 0.5, 0], [-4, 0.5, 0]]))
    known = np.isfinite(seen[:, 0])
    assert np.allclose(seen[known], [[0, 0, 0], [1, 0, 0], [1, 0.5, 0], [-1, 0.5, 0]])
    assert not known[2]


@pytest.mark.parametrize("turn", [(0, 0), (-55, 22), (200, -70), (45, 90)])
def test_turning_is_rigid(turn):
    box = Box(np.zeros(3), np.array([1.0, 2.0, 2.0]))
    project, corners = Projection(box, turn), CUBE_EDGES.reshape(-1, 3)
    depth = box.from_cube(corners) @ project.eye / 3
    assert np.allclose((project(corners) ** 2).sum(axis=1) + depth**2, 1)
    right, up = (project.matrix / project.sides[:, None]).T
    assert np.allclose(np.cross(right, up), project.eye)  # and is no mirror image
