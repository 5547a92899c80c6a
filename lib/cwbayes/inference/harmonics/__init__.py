"""The integrals for a signal at both the rotation frequency and twice it.

`solve.py` uses these. docs/two-harmonics.md gives the method.
"""
