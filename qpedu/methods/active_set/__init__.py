"""The primal active-set method."""
