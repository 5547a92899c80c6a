"""The likelihood and its integrals: from each chunk's sums to the marginals.

Start with README.md in this folder, which explains the method and lists the files.
surface.py computes the likelihood (Eqs. 19 and 25), amplitude.py integrates it for
p(h0) (Eq. 15), and marginal.py reads off the limit (Eq. 16).

The rest of cwbayes uses only panels.py, and the names that are listed here.
"""

from cwbayes.inference.quadrature.amplitude import integrate
from cwbayes.inference.quadrature.conditional import place_nodes
from cwbayes.inference.quadrature.distribution import Joint
from cwbayes.inference.quadrature.grid import OrientationGrid
from cwbayes.inference.quadrature.integrand import (
    Integrand,
    build_integrand,
    scaled_surface,
)
from cwbayes.inference.quadrature.marginal import Marginal
from cwbayes.inference.quadrature.orientation import (
    Orientation,
    ln_orientation_prior,
    orientation_of,
)
from cwbayes.inference.quadrature.panels import gauss_legendre
from cwbayes.inference.quadrature.peak import (
    best_orientation,
    likelihood_peaks,
    ln_likelihood,
)
from cwbayes.inference.quadrature.rules import NODES, WEIGHTS
from cwbayes.inference.quadrature.short_data import is_thin, marginal_from_grid
from cwbayes.inference.quadrature.surface import evaluate_multiples, tangent_height
from cwbayes.inference.quadrature.tangent import Tangent, fit_amplitude, tangent_at

__all__ = [
    "NODES",
    "WEIGHTS",
    "Integrand",
    "Joint",
    "Marginal",
    "Orientation",
    "OrientationGrid",
    "Tangent",
    "best_orientation",
    "build_integrand",
    "evaluate_multiples",
    "fit_amplitude",
    "gauss_legendre",
    "integrate",
    "is_thin",
    "likelihood_peaks",
    "ln_likelihood",
    "ln_orientation_prior",
    "marginal_from_grid",
    "orientation_of",
    "place_nodes",
    "scaled_surface",
    "tangent_at",
    "tangent_height",
]
