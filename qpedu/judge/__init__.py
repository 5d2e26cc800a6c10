"""The judge: what may be claimed of a point. No method reports its own success.

Read `kkt.py` first: it is the test that the lessons teach. `optimality.py` turns a pass into a
status, and `certificates.py` checks a proof that there is no solution. The other files see to it
that a claim survives a change of units or of origin.
"""
