"""The source, the detectors and the signal that they record (Eqs. 1-3, 17)."""
