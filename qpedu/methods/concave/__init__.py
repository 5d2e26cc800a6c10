"""Oh's method for a concave objective."""
