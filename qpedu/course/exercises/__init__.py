"""Self-checking exercises: one module of checks for each lesson, named for it.

A check works the right answer out from the problem, and says what is wrong with the student's.
"""
