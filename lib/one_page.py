"""The analysis of Dupuis & Woan (2005), from heterodyned data to an upper limit.

Read this with Sections IV and V of the paper beside it: the symbols and the equation
numbers are the paper's. Nothing here comes from the cwbayes package, so each can check
the other. `make` gives both the same data, and stops if they disagree.

The data B_k are one complex number a minute, for a day or more, in any unit of strain.
The signal in them has four unknowns. We compute their posterior on a grid, sum over the
three angles, and read the limit off what is left. The last function, `h95`, does all.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline

Array = np.ndarray
Values = Array | float  # one number, or many
Data = Mapping[str, tuple[Array, Array]]  # for each site: the GPS times, and the B_k
Function = Callable[["Parameters"], Array]  # of the signal's parameters, as ln L is

# ---- 1. The detectors, which the paper takes as known ----

# LALSuite's survey values, in degrees. The first pair is a site's latitude and east
# longitude. Then each arm, x and y, has a compass bearing and an upward slope.
SITES = {
    "G1": [(52.245, 9.807), (68.388, 0), (334.057, 0)],
    "H1": [(46.455, -119.408), (324.001, -0.035), (234.001, 0.001)],
    "H2": [(46.455, -119.408), (324.001, -0.035), (234.001, 0.001)],
    "L1": [(30.563, -90.774), (252.284, -0.018), (162.284, -0.035)],
    "V1": [(43.631, 10.504), (19.433, 0), (289.433, 0)],
    "K1": [(36.412, 137.306), (60.396, 0.180), (330.396, -0.208)],
}


def sidereal_angle(times_gps: Array) -> Array:
    """Greenwich mean sidereal time, in radians. Leap seconds are fixed as in 2016."""
    days_since_j2000 = (times_gps - 630_763_217) / 86400
    return np.radians(280.46062 + 360.98564737 * days_since_j2000)


def direction(lat: float, lon: Values, bearing: float, slope: float = 0) -> Array:
    """A unit vector at a place on the globe, in axes that turn with the Earth."""
    pole = np.array([0, 0, 1])
    away_from_axis = np.stack([np.cos(lon), np.sin(lon), 0 * lon], axis=-1)
    up = np.cos(lat) * away_from_axis + np.sin(lat) * pole
    east = np.cross(pole, away_from_axis)
    north = np.cross(up, east)
    level = np.cos(bearing) * north + np.sin(bearing) * east
    return np.cos(slope) * level + np.sin(slope) * up


def antenna_patterns(
    site: str, times_gps: Array, ra_rad: float, dec_rad: float
) -> tuple[Array, Array]:
    """F+ and F× of Eq. 3 at ψ = 0, for a source at this J2000 position.

    The paper does not define them. We follow LALSuite, and like it ignore precession.
    """
    place, x_arm, y_arm = np.radians(SITES[site])
    x = direction(*place, *x_arm)
    y = direction(*place, *y_arm)
    detector = (np.outer(x, x) - np.outer(y, y)) / 2

    # The wave's two axes point west and north, at the place right below the source.
    source_lon = ra_rad - sidereal_angle(times_gps)
    west = direction(dec_rad, source_lon, bearing=-np.pi / 2)
    north = direction(dec_rad, source_lon, bearing=0)
    f_plus = np.vecdot(west @ detector, west) - np.vecdot(north @ detector, north)
    f_cross = 2 * np.vecdot(west @ detector, north)
    return f_plus, f_cross


# ---- 2. The data: a signal, plus noise ----


class Parameters(NamedTuple):
    """The paper's vector a. Arrays stand for many signals at once."""

    h0: Values  # the amplitude, in the unit of the data
    cos_iota: Values  # ι is the angle between the spin axis and the line of sight
    psi: Values  # the polarisation angle, in radians
    phi0: Values  # the wave's phase, in radians


def model(f_plus: Values, f_cross: Values, a: Parameters) -> Array:
    """Eq. 17: the signal y, given the antenna patterns at ψ = 0.

    The first two lines turn the wave's axes by ψ, from west towards north.
    """
    f_plus_at_psi = f_plus * np.cos(2 * a.psi) + f_cross * np.sin(2 * a.psi)
    f_cross_at_psi = f_cross * np.cos(2 * a.psi) - f_plus * np.sin(2 * a.psi)
    plus_term = 1 / 4 * f_plus_at_psi * a.h0 * (1 + a.cos_iota**2)
    cross_term = 1j / 2 * f_cross_at_psi * a.h0 * a.cos_iota
    return (plus_term - cross_term) * np.exp(1j * a.phi0)


def add_noise(y: Array, sigma: Values, rng: np.random.Generator) -> Array:
    """Eq. 18: the data, B_k = y_k + noise.

    The real and the imaginary part each have the variance σ², as Eq. 19 needs. The
    paper's text says σ²/2, but we follow the equation, since the likelihood must match.
    """
    return y + rng.normal(0, sigma, len(y)) + 1j * rng.normal(0, sigma, len(y))


# ---- 3. The likelihood L, whose logarithm is returned as a function of a ----


def misfit(b: Array, f_plus: Array, f_cross: Array, starts: Array) -> Function:
    """Σ|B_k - y_k|² over each chunk of the data. Chunk j begins at ``starts[j]``.

    This is the page's one shortcut. Eq. 17 has the form y = p F+ + c F×, where the
    complex numbers p and c do not change with time. So, with * for the conjugate,

        |B - y|² = |B|²
                   - 2 Re(p* F+ B) - 2 Re(c* F× B)
                   + |p|² F+² + |c|² F×² + 2 Re(p* c) F+ F×.

    Each term is a factor from the data times one from the signal. ``of_data`` and
    ``of_signal`` list those factors in the same order, with a line for each row above.
    The data's factors are summed just once, and then serve every signal.
    """
    of_data = [abs(b) ** 2]
    of_data += [f_plus * b.real, f_plus * b.imag, f_cross * b.real, f_cross * b.imag]
    of_data += [f_plus**2, f_cross**2, f_plus * f_cross]
    chunk_sums = np.add.reduceat(of_data, starts, axis=1)

    def in_each_chunk(a: Parameters) -> Array:
        p = model(f_plus=1, f_cross=0, a=a)  # y is linear in F+ and F×
        c = model(f_plus=0, f_cross=1, a=a)
        of_signal = [np.ones(p.shape)]
        of_signal += [-2 * p.real, -2 * p.imag, -2 * c.real, -2 * c.imag]
        of_signal += [abs(p) ** 2, abs(c) ** 2, 2 * (p.conj() * c).real]
        return np.tensordot(of_signal, chunk_sums, axes=(0, 0))

    return in_each_chunk


def ln_gaussian(b: Array, f_plus: Array, f_cross: Array, sigma: Values) -> Function:
    """Eq. 19: ln L = -Σ|B_k - y_k|²/(2σ_k²) + a constant, if the noise is known."""
    chi_squared = misfit(b / sigma, f_plus / sigma, f_cross / sigma, np.array([0]))
    return lambda a: -chi_squared(a)[..., 0] / 2  # all the data make one chunk


def ln_student_t(b: Array, f_plus: Array, f_cross: Array, chunk: int) -> Function:
    """Eq. 25: ln L = -Σ_j m_j ln(Σ|B_k - y_k|²) + a constant, if the noise is unknown.

    The data are cut into chunks of m_j samples (Eq. 20), each with its own unknown σ_j.
    Integrating Eq. 19 over σ_j, with the prior 1/σ_j (Eqs. 21-23), gives chunk j's term
    (Eq. 24). The paper gives no m_j. Ours is ``chunk``, except that a remainder of
    under five samples joins the last chunk. We take no notice of gaps in time.
    """
    starts = np.arange(0, len(b) - 4, chunk)
    m = np.diff(starts, append=len(b))
    misfit_in_each_chunk = misfit(b, f_plus, f_cross, starts)

    def ln_l(a: Parameters) -> Array:
        misfits = misfit_in_each_chunk(a)
        return -np.dot(np.log(misfits, out=misfits), m)  # `out` only saves memory

    return ln_l


def ln_joint(
    data: Data, ra_rad: float, dec_rad: float, chunk: int, sigma: Values | None = None
) -> Function:
    """Eq. 27: the detectors' likelihoods multiply, so their logarithms add.

    Each detector has Eq. 25, or Eq. 19 if their common noise level ``sigma`` is given.
    """
    of_detectors = []
    for site, (times_gps, b) in data.items():
        f_plus, f_cross = antenna_patterns(site, times_gps, ra_rad, dec_rad)
        if sigma is None:
            of_detectors.append(ln_student_t(b, f_plus, f_cross, chunk))
        else:
            of_detectors.append(ln_gaussian(b, f_plus, f_cross, sigma))
    return lambda a: np.sum([ln_l(a) for ln_l in of_detectors], axis=0)


# ---- 4. The posterior, and the limit ----


class Posterior(NamedTuple):
    """The probability in each cell of a grid, indexed by h0, cos ι, ψ and φ0."""

    probability: Array
    grid: Parameters  # each parameter's values, laid along its own axis
    cos_iota_widths: Array  # the cells are equal in size, except along cos ι


class TooLoudError(ValueError):
    """The peak is too narrow for this page's grid. The method has no such limit."""


def midpoints(centre: float, width: float, count: int) -> Array:
    """The centres of ``count`` equal cells that fill a range."""
    return centre + width * ((np.arange(count) + 0.5) / count - 0.5)


def survey(ln_l: Function) -> tuple[float, float]:
    """Where the grid in h0 may end, and roughly the data's signal-to-noise ratio.

    This is not in the paper, and only sizes the grid. We raise h0 until a signal, at
    the best of a few angles, is e¹⁰ times less likely than no signal.
    """
    cos_iota = np.linspace(-1, 1, 5)
    angles = np.ix_(cos_iota, midpoints(0, np.pi / 2, 4), midpoints(0, 2 * np.pi, 8))
    ln_l_of_no_signal = ln_l(Parameters(0, 0, 0, 0))
    h0 = 1e-30  # below any strain that a detector can measure
    ln_ratios = [np.zeros((5, 4, 8))]  # to no signal, for each h0 so far and each angle
    while ln_ratios[-1].max() > -10:
        is_far_below_noise = np.abs(ln_ratios[-1]).max() < 0.1
        h0 *= 10 if is_far_below_noise else 1.2  # slow down once h0 matters
        ln_ratios.append(ln_l(Parameters(h0, *angles)) - ln_l_of_no_signal)
    return h0, np.sqrt(2 * np.max(ln_ratios))


def posterior(
    ln_l: Function, psi_mid: float = 0, phi0_mid: float = np.pi, extra: int = 0
) -> Posterior:
    """Eq. 14: the posterior is the prior times the likelihood, normalised.

    The prior is uniform in h0, in cos ι from -1 to 1, in ψ from -π/4 to π/4, and in φ0
    from 0 to 2π. Adding π/2 to ψ and π to φ0 gives the same signal. So those two ranges
    may have their middles anywhere, which changes their correlation but no limit.
    A correlation needs more cells than a limit, so ``extra`` adds some to each axis.
    """
    h0_max, snr = survey(ln_l)
    if not snr < 30:
        raise TooLoudError(f"The signal-to-noise ratio is {snr:.0f}, and not under 30.")

    # A louder signal has a narrower peak, and so gets more cells along each axis. We
    # found these counts by trial: on a day of data or more, a limit is good to 0.5%.
    h0 = midpoints(h0_max / 2, h0_max, round(20 + snr) + extra)
    psi = midpoints(psi_mid, np.pi / 2, round(6 + 2 * snr) + extra)
    phi0 = midpoints(phi0_mid, 2 * np.pi, round(4 + 3 * snr) + extra)

    # The peak is narrowest at cos ι = 0. Gauss-Legendre cells on each side crowd there.
    nodes, widths = np.polynomial.legendre.leggauss(round(8 + 1.5 * snr + extra / 2))
    cos_iota = np.append(nodes - 1, nodes + 1) / 2
    cos_iota_widths = np.append(widths, widths) / 2

    ln_likelihood = np.empty((len(h0), len(cos_iota), len(psi), len(phi0)))
    for i, j in np.ndindex(len(psi), len(phi0)):
        signals = Parameters(h0[:, None], cos_iota, psi[i], phi0[j])
        ln_likelihood[:, :, i, j] = ln_l(signals)
    likelihood = np.exp(ln_likelihood - ln_likelihood.max())

    prior = cos_iota_widths[:, None, None]  # a uniform prior weights a cell by its size
    probability = prior * likelihood / np.sum(prior * likelihood)
    grid = Parameters(*np.ix_(h0, cos_iota, psi, phi0))
    return Posterior(probability, grid, cos_iota_widths)


def marginal_h0(post: Posterior) -> tuple[Array, Array]:
    """Eq. 15: the sum over the angles. It gives values of h0, and p(h0 | {B_k})."""
    h0 = np.ravel(post.grid.h0)
    density = post.probability.sum(axis=(1, 2, 3)) / (h0[1] - h0[0])

    # The density's logarithm is a smooth function of h0², so a spline fills it in.
    ln_density = CubicSpline(h0**2, np.log(density + 1e-300))
    fine_h0 = np.linspace(0, h0[-1], 2001)
    return fine_h0, np.exp(ln_density(fine_h0**2))


def upper_limit(h0: Array, density: Array, credibility: float = 0.95) -> float:
    """Eq. 16: the h0 below which this fraction of the probability lies."""
    probability_below = cumulative_trapezoid(density, h0, initial=0)
    return float(np.interp(credibility, probability_below / probability_below[-1], h0))


def sensitivity_unit(sigma: float, minutes: int) -> float:
    """Eq. 26: √(S_n/T), the unit in which the paper finds a mean h95 of 10.8.

    S_n is the noise's one-sided power spectral density. Heterodyned noise, averaged
    over Δt = 60 s, has E|B|² = 2σ² = S_n/(2Δt).
    """
    s_n = 4 * sigma**2 * 60
    return np.sqrt(s_n / (minutes * 60))


def correlation(post: Posterior, x: Values, y: Values) -> float:
    """The correlation coefficient of two parameters of ``post.grid``.

    This is our measure of what Section V D shows only as contours.
    """
    p = post.probability
    dx = x - np.sum(p * x)
    dy = y - np.sum(p * y)
    return np.sum(p * dx * dy) / np.sqrt(np.sum(p * dx**2) * np.sum(p * dy**2))


def h95(data: Data, ra_rad: float, dec_rad: float, chunk: int = 30) -> float:
    """The whole method: the 95% upper limit on h0, with the Student-t likelihood."""
    ln_l = ln_joint(data, ra_rad, dec_rad, chunk)
    h0, density = marginal_h0(posterior(ln_l))
    return upper_limit(h0, density, 0.95)
