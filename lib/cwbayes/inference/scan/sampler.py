"""Cells for more offsets than a lattice can cover, from nautilus's nested sampling."""

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import optional_import, warn
from cwbayes.inference.progress import with_progress
from cwbayes.inference.scan.approximation import GaussianApproximation
from cwbayes.inference.scan.cells import POINT_LEVEL, Cells
from cwbayes.inference.scan.lattice import Lattice
from cwbayes.inference.scan.totals import ScatteredTotals

_LIVE_POINTS = 1000
_EFFECTIVE_POINTS = 5000
_POINTS_PER_CALL = 500
# The sampler runs in stages, so that a progress bar can move.
_STAGES = 200
_POINTS_PER_STAGE = 5000


def sampled_cells(
    approximation: GaussianApproximation, lattice: Lattice, seed: int, progress: bool
) -> Cells:
    """The sampler's weighted points, as cells without size."""
    nautilus = optional_import("nautilus", "sampler", "Varying so many parameters")
    scattered = ScatteredTotals(approximation.samples, lattice)

    def points_from(unit_cube: Array) -> Array:
        columns = zip(lattice.windows, unit_cube.T, strict=True)
        points = np.column_stack(
            [window.quantile(shares) for window, shares in columns]
        )
        points[:, 0] += lattice.shear * points[:, 1]
        return points

    def ln_evidence_and_extras(unit_cube: Array) -> tuple[Array, ...]:
        points = points_from(unit_cube)
        rating = approximation.rate(scattered.at(points), lattice.offsets(points))
        return rating.ln_evidences, rating.powers, *rating.amplitudes.T

    sampler = nautilus.Sampler(
        prior=lambda unit_cube: unit_cube,
        likelihood=ln_evidence_and_extras,
        n_dim=len(lattice.windows),
        n_live=_LIVE_POINTS,
        n_batch=_POINTS_PER_CALL,
        n_networks=0,  # its neural networks would cost far more than this likelihood
        vectorized=True,
        seed=seed,
    )
    stages = range(1, _STAGES + 1)
    for stage in with_progress(stages, None, "stages of sampling", progress):
        converged = sampler.run(
            n_eff=_EFFECTIVE_POINTS,
            n_like_max=stage * _POINTS_PER_STAGE,
            discard_exploration=True,
        )
        if converged:
            break
    else:
        warn(
            f"The sampler did not converge in {sampler.n_like} templates. Narrow the "
            "windows, or vary fewer keys."
        )

    unit_cube, ln_weights, ln_evidences, extras = sampler.posterior(return_blobs=True)
    powers, *amplitudes = (extras[name] for name in extras.dtype.names)
    return Cells(
        centres=points_from(unit_cube),
        levels=np.full(len(unit_cube), POINT_LEVEL),
        ln_priors=ln_weights + sampler.log_z - ln_evidences,
        ln_evidences=ln_evidences,
        powers=powers,
        amplitudes=np.column_stack(amplitudes),
    )
