"""From strain to B_k (Eqs. 7-13)."""
