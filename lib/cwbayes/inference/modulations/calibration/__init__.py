"""The calibration model."""
