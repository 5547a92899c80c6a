"""Signals at both the rotation frequency and twice it, with one orientation. docs/two-harmonics.md gives the method."""

from cwbayes.inference.harmonics.posterior import (
    TwoHarmonicPosterior,
    first_harmonic_prior,
)

__all__ = ["TwoHarmonicPosterior", "first_harmonic_prior"]
