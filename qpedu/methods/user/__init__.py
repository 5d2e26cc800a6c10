"""A user's method: a plain function of arrays, run and judged like any other."""
