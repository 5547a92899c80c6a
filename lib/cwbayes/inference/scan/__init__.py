"""Finds where, among a modulation's parameters, the evidence lies.

A *template* is one value of those parameters. There may be millions, too many to solve
one by one. So a scan rates them all with a Gaussian approximation to the likelihood,
and hands `mixture.py` a proposal, which the true likelihood then corrects.

Every scan rates its templates in the same way:

    weighted.py          the samples, weighted by the noise of their chunks
    approximation.py     the approximate evidence that follows from P, Q, W and V
    orientations.py      its grid in ι and ψ
    amplitude_table.py   its integral over h0 and φ0
    focus.py             a second look at any loud signal

The scan over timing offsets:

    timing.py            the steps below, in order
    lattice.py           the cells that tile the windows
    bands.py             all the cells, with the faint ones thinned
    band_transform.py    their P and Q, by FFT along rows
    scattered.py         P and Q at any other points
    cells.py             finer cells wherever the evidence is concentrated
    directions.py        the few combinations of Gaussian offsets that move the phase
    sampler.py           weighted points, for more offsets than a lattice can cover

The scan over a transient's windows:

    transient.py         the cells in start and duration
    window_totals.py     P, Q, W and V of each window, by running sums

Several modulations at once:

    joint.py             a transient's windows and timing offsets, scanned together
    paired.py            two separate scans, made into one proposal
"""
