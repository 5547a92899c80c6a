"""A p-value, from repeating the analysis at nearby positions that hold no pulsar.

docs/sky-shifts.md gives the method. Start with background.py.

    background.py    the odds at each position, and the pulsar's rank among them
    positions.py     choosing the positions
    overlaps.py      whether two positions are too alike to count as independent
"""
