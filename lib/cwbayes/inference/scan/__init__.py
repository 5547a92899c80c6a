"""Finds where, among the timing offsets, the evidence lies.

A *template* is one set of offsets. The windows may hold millions, too many to solve one
by one. So a scan rates them all with a Gaussian approximation to the likelihood, and
hands `mixture.py` a proposal, which the true likelihood then corrects.

    timing.py          the steps below, in order
    weighted.py        the samples, weighted by the noise of their chunks
    lattice.py         the cells that tile the windows
    totals.py          P and Q of each cell: by FFT along rows, or at scattered points
    approximation.py   the approximate evidence that follows from P and Q
    cells.py           finer cells wherever the evidence is concentrated
    sampler.py         nested sampling, for more offsets than a lattice can cover
"""
