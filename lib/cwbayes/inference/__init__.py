"""From heterodyned data B_k to a posterior. docs/contributing.md walks through it.

The data are cut into *chunks*, in each of which the noise is taken to be steady. The
files here are the paper's own analysis. Read them in this order:

    analysis.py     `infer`: every step, from the data to the result
    plain.py        the two likelihoods (Eqs. 19 and 25), written out as in the paper
    prior.py        the priors of Section IV
    sums.py         the few sums that replace a chunk's samples, and Eq. 27
    problem.py      a pulsar, a prior and those sums, ready to be integrated
    solve.py        from a problem to p(h0) and the evidence (Eqs. 14 and 15)
    posterior.py    the result, and its upper limit (Eq. 16)

plain.py is for readers and for checks. `infer` gets the same Eq. 25 far more quickly
from the sums, in quadrature/surface.py. These folders serve the paper's analysis:

    inputs/         the options, the checks on the data, and each detector's sums
    noise/          chunks of steady noise (Eq. 20), and outliers
    quadrature/     the likelihood and its integrals
    results/        marginals, draws, warnings and the summary

These go beyond the paper, and can be skipped. A *modulation* is a model that multiplies
the paper's signal by a function of time.

    modulations/    each such model, in a folder of its own. A new model goes here
    mixture/        the sum over any modulation's parameters
    harmonics/      a second signal, at the rotation frequency
    sky_shifts/     a p-value, from nearby positions

Nothing is imported here, so that the command's help need not wait for NumPy.
"""
