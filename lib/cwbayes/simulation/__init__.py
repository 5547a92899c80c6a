"""Noise, injections and seeded ensembles."""
