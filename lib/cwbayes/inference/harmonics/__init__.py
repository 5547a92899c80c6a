"""The integrals for a signal at both the rotation frequency and twice it.

`solve.py` uses these, and docs/two-harmonics.md gives the method. Start with shapes.py.

    shapes.py            each harmonic's signal
    peak.py              the peak of their joint posterior
    integrand.py         each one's likelihood, times the other's evidence
    six_parameters.py    both amplitudes, both phases, ι and ψ together
"""
