"""The integrals for a signal at both the rotation frequency and twice it.

`solve.py` uses these, and docs/two-harmonics.md gives the method. Start with shapes.py.

    shapes.py            each harmonic's signal
    peak.py              the peak of their joint posterior
    integrand.py         each one's likelihood, and its weight on the other's
    six_parameters.py    the joint distribution of both
"""
