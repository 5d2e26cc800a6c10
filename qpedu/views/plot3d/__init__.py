"""A problem in three variables, drawn as a polytope that can be turned."""
