"""Named problems and generators. `applications` and `families` hold those of the last lessons."""

from qpedu.problems.examples import beale, disc, pentagon, saddle
from qpedu.problems.gallery import GALLERY
from qpedu.problems.hock_schittkowski import HOCK_SCHITTKOWSKI
from qpedu.problems.oh import oh_concave, oh_convex

__all__ = [
    "GALLERY", "HOCK_SCHITTKOWSKI", "beale", "disc", "oh_concave", "oh_convex", "pentagon",
    "saddle",
]  # fmt: skip
