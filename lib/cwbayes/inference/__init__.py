"""From B_k to the posterior (Eqs. 14-25, 27)."""
