"""Ephemerides, solar-system delays and rotational phase (Eqs. 4-6)."""
