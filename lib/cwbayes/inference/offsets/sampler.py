"""The guide's evidence over more offsets than a grid can cover, from nautilus's importance nested sampling."""

import numpy as np

from cwbayes._arrays import Array
from cwbayes.errors import optional_import, warn
from cwbayes.inference.offsets.grid import POINT, Cells
from cwbayes.inference.offsets.guide import Guide, Rating
from cwbayes.inference.offsets.lattice import Lattice
from cwbayes.inference.offsets.scan import Patches, with_progress

_LIVE_POINTS, _EFFECTIVE_POINTS, _BATCH = 1000, 5000, 500
_STAGES, _CALLS_PER_STAGE = 200, 5000


def sampled_cells(guide: Guide, lattice: Lattice, seed: int, progress: bool) -> Cells:
    """The sampler's points, as cells without size."""
    nautilus = optional_import("nautilus", "sampler", "Varying so many parameters")
    patches = Patches(guide, lattice)

    def from_cube(cube: Array) -> Array:
        points = np.column_stack(
            [
                window.quantile(u)
                for window, u in zip(lattice.windows, cube.T, strict=True)
            ]
        )
        points[:, 0] += lattice.shear * points[:, 1]
        return points

    def rate(points: Array) -> Rating:
        return guide.rate(patches.totals(points), lattice.offsets(points))

    # Its neural networks would cost far more than this likelihood does, so its bounds are plain ellipsoids.
    sampler = nautilus.Sampler(
        lambda cube: cube,
        lambda cube: tuple(rate(from_cube(cube))),
        n_dim=len(lattice.windows),
        n_live=_LIVE_POINTS,
        n_batch=_BATCH,
        n_networks=0,
        vectorized=True,
        seed=seed,
    )
    for stage in with_progress(
        range(1, _STAGES + 1), None, "stages of sampling", progress
    ):
        if sampler.run(
            n_eff=_EFFECTIVE_POINTS,
            n_like_max=stage * _CALLS_PER_STAGE,
            discard_exploration=True,
        ):
            break
    else:
        warn(
            f"The sampler did not converge in {sampler.n_like} templates. Narrow the windows, or vary fewer keys."
        )
    cube, ln_weights, ln_evidences, blobs = sampler.posterior(return_blobs=True)
    powers, h0 = (blobs[name] for name in blobs.dtype.names)
    ln_priors = ln_weights + sampler.log_z - ln_evidences
    return Cells(
        from_cube(cube), np.full(len(cube), POINT), ln_priors, ln_evidences, powers, h0
    )
