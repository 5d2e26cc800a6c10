"""`qpedu.trial`: a series of problems for a student's method, and a report of where it failed."""
