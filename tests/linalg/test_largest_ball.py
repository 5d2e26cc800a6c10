import numpy as np
import pytest

from qpedu.linalg.largest_ball import largest_ball

# The triangle with sides 3, 4 and 5, whose inscribed circle has radius 1.
A, b = np.array([[1.0, 0.0], [0.0, 1.0], [-3.0, -4.0]]), np.array([0.0, 0.0, -12.0])


@pytest.mark.parametrize("units", [[1, 1, 1], [1e-12, 1, 1e12]])
def test_the_circle_in_a_triangle_whatever_the_units_of_its_rows(units):
    ball = largest_ball(A * np.array(units)[:, None], b * units)
    assert ball.centre == pytest.approx([1, 1]) and ball.radius == pytest.approx(1)
    assert ball.multipliers == pytest.approx(np.array([3, 4, 5]) / 12)


def test_an_equality_holds_the_centre_and_takes_no_room():
    on_the_base = largest_ball(A, b, np.array([False, True, False]))
    assert on_the_base.centre == pytest.approx([1.5, 0])
    assert on_the_base.radius == pytest.approx(1.5)


def test_an_unbounded_region_needs_a_limit_on_the_radius():
    assert largest_ball(A[:2], b[:2]) is None
    assert largest_ball(A[:2], b[:2], most=2).radius == 2


def test_an_empty_region_has_no_ball_or_a_negative_radius():
    beyond = np.array([0.0, 0.0, 12.0])
    assert largest_ball(A, beyond) is None
    assert largest_ball(A, beyond, least=-np.inf).radius == pytest.approx(-1)


def test_a_row_of_zeros_allows_everything_or_nothing():
    rows = np.vstack([A, [0.0, 0.0]])
    assert largest_ball(rows, np.append(b, -1)).radius == pytest.approx(1)
    assert largest_ball(rows, np.append(b, 1)) is None
