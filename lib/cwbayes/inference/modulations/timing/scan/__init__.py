"""Finds where, among timing offsets, the evidence lies.

Start with steps.py, which calls the others.

    steps.py             from the samples to a proposal
    lattice.py           the cells that tile the windows
    bands.py             a pass through all the cells, which thins the faint ones
    band_transform.py    their totals P and Q, by FFT along rows
    scattered.py         P and Q at any other points
    cells.py             finer cells wherever the evidence is concentrated
    directions.py        the few combinations of Gaussian offsets that move the phase
    random_cells.py      weighted points, for more offsets than a lattice can cover
    nested.py            the same scan, with another model's inside each template
"""
