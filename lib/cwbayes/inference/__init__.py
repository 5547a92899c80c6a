"""From heterodyned data B_k to a posterior. docs/contributing.md walks through it.

Start at `analysis.infer`. Nothing is imported here, so that checking a search's options
need not load the compiled code.
"""
