"""The Student-t ln L of many chunks, as one polynomial.

Let δR and δL be a signal's offsets from the peak, and let chunk j have m_j samples and
the residual S_j at the peak. The chunk's residual for the signal is S_j (1 + ε_j),
where ε_j is linear in seven *features* of the offsets::

    Re δR,  Im δR,  Re δL,  Im δL,  Re(δR̄ δL),  Im(δR̄ δL),  |δR|² + |δL|²

Measured from the peak, the ln L of Eq. 25 is then -Σ m_j ln(1 + ε_j). With many chunks
every ε_j is small, so three terms of the logarithm's power series are enough. The sum
over chunks can then be done once, which leaves a cubic polynomial in the features.
"""

from cwbayes._arrays import Array
from cwbayes._jit import inner_kernel, kernel

from .tangent import TRUSTED_CHI_SQUARED, Tangent

FEATURES = 7
# The number of products of one, two or three features.
TERMS = 119
# The ln L that is given beyond the trust region, where the series is not checked.
_LN_NEGLIGIBLE = -1e30


@inner_kernel
def features(
    offsets: Array, point: int
) -> tuple[float, float, float, float, float, float, float]:
    """The seven features of one point.

    The first four rows of ``offsets`` are Re δR, Im δR, Re δL and Im δL.
    """
    re_r = offsets[0, point]
    im_r = offsets[1, point]
    re_l = offsets[2, point]
    im_l = offsets[3, point]
    re_product = re_r * re_l + im_r * im_l
    im_product = re_r * im_l - im_r * re_l
    squared_moduli = re_r * re_r + im_r * im_r + re_l * re_l + im_l * im_l
    return re_r, im_r, re_l, im_l, re_product, im_product, squared_moduli


@kernel
def series_coefficients(slopes: Array, lengths: Array, coefficients: Array) -> None:
    """Fill in the ``coefficients`` of -Σ m (ε - ε²/2 + ε³/3) in the features.

    ``slopes[i, chunk]`` is the chunk's ε per unit of feature i, and ``lengths`` holds
    each chunk's m. The coefficients come in the order in which `sum_series` reads them.
    """
    term = 0
    for i in range(FEATURES):
        for j in range(i, FEATURES):
            for k in range(j, FEATURES):
                # The cubic term in features i, j and k. It arises once for each
                # distinct ordering of the three.
                if i == k:
                    orderings = 1
                elif i == j or j == k:
                    orderings = 3
                else:
                    orderings = 6
                total = 0.0
                for chunk in range(len(lengths)):
                    pair = lengths[chunk] * slopes[i, chunk] * slopes[j, chunk]
                    total += pair * slopes[k, chunk]
                coefficients[term] = -total * orderings / 3
                term += 1

            # The quadratic term in features i and j.
            total = 0.0
            for chunk in range(len(lengths)):
                total += lengths[chunk] * slopes[i, chunk] * slopes[j, chunk]
            coefficients[term] = total / 2 if i == j else total
            term += 1

        # The linear term in feature i.
        total = 0.0
        for chunk in range(len(lengths)):
            total += lengths[chunk] * slopes[i, chunk]
        coefficients[term] = -total
        term += 1


@inner_kernel
def sum_series(
    c: Array, tangent: Tangent, offsets: Array, count: int, ln_l: Array
) -> None:
    """Set ``ln_l`` to the series, at the first ``count`` columns of ``offsets``.

    ``c`` holds the coefficients. It is empty if there is no series, which gives zero.

    A cubic in seven features has 119 terms, whatever the number of chunks. That is why
    a year of data costs no more here than a week does. A polynomial can rise again far
    from the peak, so a point outside the trust region gets a negligible likelihood
    instead.
    """
    if not len(c):
        for point in range(count):
            ln_l[point] = 0.0
        return

    norm = tangent.norm
    cross = tangent.cross
    for point in range(count):
        f0, f1, f2, f3, f4, f5, f6 = features(offsets, point)

        # Horner's scheme is written out, so that the compiler vectorises it over the
        # points. Each `with_fi` sums the terms whose lowest feature is i, less that
        # factor. Each line within it holds the terms that share their second feature.
        # fmt: off
        with_f0 = (
            f0 * (f0 * c[0] + f1 * c[1] + f2 * c[2] + f3 * c[3]
                  + f4 * c[4] + f5 * c[5] + f6 * c[6] + c[7])
            + f1 * (f1 * c[8] + f2 * c[9] + f3 * c[10] + f4 * c[11]
                    + f5 * c[12] + f6 * c[13] + c[14])
            + f2 * (f2 * c[15] + f3 * c[16] + f4 * c[17] + f5 * c[18]
                    + f6 * c[19] + c[20])
            + f3 * (f3 * c[21] + f4 * c[22] + f5 * c[23] + f6 * c[24] + c[25])
            + f4 * (f4 * c[26] + f5 * c[27] + f6 * c[28] + c[29])
            + f5 * (f5 * c[30] + f6 * c[31] + c[32])
            + f6 * (f6 * c[33] + c[34])
            + c[35]
        )
        with_f1 = (
            f1 * (f1 * c[36] + f2 * c[37] + f3 * c[38] + f4 * c[39]
                  + f5 * c[40] + f6 * c[41] + c[42])
            + f2 * (f2 * c[43] + f3 * c[44] + f4 * c[45] + f5 * c[46]
                    + f6 * c[47] + c[48])
            + f3 * (f3 * c[49] + f4 * c[50] + f5 * c[51] + f6 * c[52] + c[53])
            + f4 * (f4 * c[54] + f5 * c[55] + f6 * c[56] + c[57])
            + f5 * (f5 * c[58] + f6 * c[59] + c[60])
            + f6 * (f6 * c[61] + c[62])
            + c[63]
        )
        with_f2 = (
            f2 * (f2 * c[64] + f3 * c[65] + f4 * c[66] + f5 * c[67]
                  + f6 * c[68] + c[69])
            + f3 * (f3 * c[70] + f4 * c[71] + f5 * c[72] + f6 * c[73] + c[74])
            + f4 * (f4 * c[75] + f5 * c[76] + f6 * c[77] + c[78])
            + f5 * (f5 * c[79] + f6 * c[80] + c[81])
            + f6 * (f6 * c[82] + c[83])
            + c[84]
        )
        with_f3 = (
            f3 * (f3 * c[85] + f4 * c[86] + f5 * c[87] + f6 * c[88] + c[89])
            + f4 * (f4 * c[90] + f5 * c[91] + f6 * c[92] + c[93])
            + f5 * (f5 * c[94] + f6 * c[95] + c[96])
            + f6 * (f6 * c[97] + c[98])
            + c[99]
        )
        with_f4 = (
            f4 * (f4 * c[100] + f5 * c[101] + f6 * c[102] + c[103])
            + f5 * (f5 * c[104] + f6 * c[105] + c[106])
            + f6 * (f6 * c[107] + c[108])
            + c[109]
        )
        with_f5 = (
            f5 * (f5 * c[110] + f6 * c[111] + c[112])
            + f6 * (f6 * c[113] + c[114])
            + c[115]
        )
        with_f6 = (
            f6 * (f6 * c[116] + c[117])
            + c[118]
        )
        total = (
            f0 * with_f0 + f1 * with_f1 + f2 * with_f2 + f3 * with_f3
            + f4 * with_f4 + f5 * with_f5 + f6 * with_f6
        )
        # fmt: on

        chi_squared = norm * f6 + 2 * (f4 * cross.real - f5 * cross.imag)
        ln_l[point] = total if chi_squared <= TRUSTED_CHI_SQUARED else _LN_NEGLIGIBLE
