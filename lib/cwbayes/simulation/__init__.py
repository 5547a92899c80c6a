"""Simulated data with known signals, for testing the analysis.

`heterodyned` simulates the B_k directly, `strain` simulates the raw output of a
detector, and `ensembles` repeats a simulation many times from one seed.
"""
