"""Ponceleón's BARQP, a primal barrier method with no feasibility phase."""
