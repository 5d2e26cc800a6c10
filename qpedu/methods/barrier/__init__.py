"""The barrier method, for QPs and for smooth nonlinear problems."""
