"""What can be said about a problem or a point without iterating (Ponceleón, chapter 2)."""

from qpedu.analysis.all_kkt_points import kkt_points
from qpedu.analysis.duality import dual, dual_value, duality_gap, sensitivities, shifted
from qpedu.analysis.equality import kkt_matrix, solve_equality
from qpedu.analysis.optimality import optimality_report
from qpedu.model.standard_form import StandardForm

__all__ = [
    "StandardForm", "dual", "dual_value", "duality_gap", "kkt_matrix", "kkt_points",
    "optimality_report", "sensitivities", "shifted", "solve_equality",
]  # fmt: skip
