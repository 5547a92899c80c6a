"""Finds where, among timing offsets, the evidence lies.

A *template* is one set of offsets, and a *cell* is a small box of templates. The result
is a *proposal*: cells that cover the prior, each with a rough evidence. That evidence
follows from P and Q, the data's overlaps with the two circular polarisations
(`sums.py`). Start with steps.py, which calls the others.

    steps.py             from the samples to a proposal
    lattice.py           the cells that tile the windows
    bands.py             a pass through all the cells, which keeps few of the faint ones
    band_transform.py    their P and Q, by an FFT along each row of the lattice
    scattered.py         P and Q at any other points
    cells.py             finer cells wherever the evidence is concentrated
    directions.py        the few combinations of Gaussian offsets that move the phase
    random_cells.py      weighted points, for more offsets than a lattice can cover
    nested.py            the same scan, with another model's inside each template
"""
