"""The likelihood and its integrals: from each chunk's sums to the marginals.

Start with README.md in this folder, which explains the method and lists the files.
surface.py computes the likelihood (Eqs. 19 and 25), amplitude.py integrates it for
p(h0) (Eq. 15), and marginal.py reads off the limit (Eq. 16).

The rest of cwbayes uses only panels.py, and the names that are imported here.
"""

from .amplitude import integrate as integrate
from .conditional import conditional_terms as conditional_terms
from .distribution import Joint as Joint
from .grid import OrientationGrid as OrientationGrid
from .integrand import Integrand as Integrand
from .integrand import build_integrand as build_integrand
from .integrand import scaled_surface as scaled_surface
from .marginal import Marginal as Marginal
from .orientation import Orientation as Orientation
from .orientation import ln_orientation_prior as ln_orientation_prior
from .orientation import orientation_of as orientation_of
from .peak import best_orientation as best_orientation
from .peak import likelihood_peaks as likelihood_peaks
from .peak import ln_likelihood as ln_likelihood
from .rules import NODES as NODES
from .rules import WEIGHTS as WEIGHTS
from .short_data import is_thin as is_thin
from .short_data import marginal_from_grid as marginal_from_grid
from .surface import tangent_height as tangent_height
from .tangent import Tangent as Tangent
from .tangent import fit_amplitude as fit_amplitude
from .tangent import tangent_at as tangent_at
