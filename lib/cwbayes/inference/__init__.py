"""From heterodyned data B_k to a posterior. docs/contributing.md walks through it.

The files here are the paper's own analysis. Read them in this order:

    analysis.py     `infer`: every step, from the data to the result
    plain.py        the two likelihoods (Eqs. 19 and 25), written out as in the paper
    prior.py        the priors of Section IV
    sums.py         the few sums that replace a chunk's samples, and Eq. 27
    problem.py      a pulsar, a prior and those sums, ready to be integrated
    solve.py        from a problem to p(h0) and the evidence (Eqs. 14 and 15)
    posterior.py    the result, and its upper limit (Eq. 16)

`infer` does not call plain.py. It computes Eq. 25 from the sums, in
quadrature/surface.py. These folders serve the paper's analysis:

    inputs/         the options, the checks on the data, and the reduced data
    noise/          chunks of steady noise (Eq. 20), and outliers
    quadrature/     the likelihood and its integrals
    results/        marginals, draws, warnings and the summary

These go beyond the paper, and can be skipped:

    modulations/    other models of the signal, each in a folder. A new model goes here
    mixture/        the sum over any modulation's parameters
    harmonics/      a second signal, at the rotation frequency
    sky_shifts/     a p-value, from nearby positions

Nothing is imported here, so that the command's help need not wait for NumPy.
"""
