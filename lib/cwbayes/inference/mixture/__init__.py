"""The posterior for any modulation, as a weighted sum of the paper's own posteriors.

A modulation has parameters θ. At each θ there is an ordinary posterior, and::

    p(h0 | B) = Σ_θ p(θ | B) p(h0 | B, θ),    p(θ | B) ∝ p(θ) × evidence(θ)

There may be millions of θ, so only a few hundred *members* are solved, and they stand
for the rest. To choose them, a model *scans* its θ: it cuts the prior into *cells*, and
estimates the evidence in each. This folder names no model. Start with proposal.py, and
then members.py.

    proposal.py          cells in θ, each with a rough evidence: what a model supplies
    strata.py            groups of those cells, and the member that stands for each
    members.py           solving members, and adding more until the sum has converged
    mixed_marginal.py    p(h0), from the members' own
    mixed_draws.py       draws of all the parameters together
    approximate/         the rough evidence, which the models' scans share
    importance.py        importance sampling, for a θ with one peak
"""
