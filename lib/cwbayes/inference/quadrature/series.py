"""The Student-t ln L of many chunks, as one polynomial.

Measured from the peak, each chunk's residual is S_j (1 + ε_j), where ε_j is linear in seven *features*: the real and
imaginary parts of δR, of δL and of δR̄ δL, and |δR|² + |δL|². Eq. 25 is then -Σ m_j ln(1 + ε_j). With many chunks
every ε_j is small, and three terms of the logarithm's series collapse all chunks into 119 coefficients.
"""

from cwbayes._arrays import Array
from cwbayes.inference.jit import inner_kernel, kernel
from cwbayes.inference.quadrature.peak import TRUSTED_CHI_SQUARED, Tangent

TERMS = 119  # the products of one, two or three of the seven features
NEGLIGIBLE = (
    -1e30
)  # ln L beyond the peak's neighbourhood, where the series has not been checked


@inner_kernel
def features(
    points: Array, i: int
) -> tuple[float, float, float, float, float, float, float]:
    a, b, c, d = points[0, i], points[1, i], points[2, i], points[3, i]
    return a, b, c, d, a * c + b * d, a * d - b * c, a * a + b * b + c * c + d * d


@kernel
def series_coefficients(columns: Array, lengths: Array, coefficients: Array) -> None:
    """-Σ m (ε - ε²/2 + ε³/3), as a polynomial in the features."""
    n = 0
    for i in range(7):
        for j in range(i, 7):
            for k in range(j, 7):
                orderings = 1 if i == k else 3 if i == j or j == k else 6
                total = 0.0
                for chunk in range(len(lengths)):
                    total += (
                        lengths[chunk]
                        * columns[i, chunk]
                        * columns[j, chunk]
                        * columns[k, chunk]
                    )
                coefficients[n] = -total * orderings / 3
                n += 1
            total = 0.0
            for chunk in range(len(lengths)):
                total += lengths[chunk] * columns[i, chunk] * columns[j, chunk]
            coefficients[n] = total / 2 if i == j else total
            n += 1
        total = 0.0
        for chunk in range(len(lengths)):
            total += lengths[chunk] * columns[i, chunk]
        coefficients[n] = -total
        n += 1


@inner_kernel
def sum_series(
    c: Array, tangent: Tangent, points: Array, count: int, out: Array
) -> None:
    """The series with coefficients ``c``, at the first ``count`` columns of ``points``: Re δR, Im δR, Re δL, Im δL.

    Horner's scheme is written out so that the compiler vectorises it over the points.
    """
    if not len(c):
        for p in range(count):
            out[p] = 0.0
        return
    norm, cross = tangent.norm, tangent.cross
    for p in range(count):
        f0, f1, f2, f3, f4, f5, f6 = features(points, p)
        # fmt: off
        total = f0 * (
            f0 * (f0 * c[0] + f1 * c[1] + f2 * c[2] + f3 * c[3] + f4 * c[4] + f5 * c[5] + f6 * c[6] + c[7])
            + f1 * (f1 * c[8] + f2 * c[9] + f3 * c[10] + f4 * c[11] + f5 * c[12] + f6 * c[13] + c[14])
            + f2 * (f2 * c[15] + f3 * c[16] + f4 * c[17] + f5 * c[18] + f6 * c[19] + c[20])
            + f3 * (f3 * c[21] + f4 * c[22] + f5 * c[23] + f6 * c[24] + c[25])
            + f4 * (f4 * c[26] + f5 * c[27] + f6 * c[28] + c[29])
            + f5 * (f5 * c[30] + f6 * c[31] + c[32]) + f6 * (f6 * c[33] + c[34]) + c[35]
        ) + f1 * (
            f1 * (f1 * c[36] + f2 * c[37] + f3 * c[38] + f4 * c[39] + f5 * c[40] + f6 * c[41] + c[42])
            + f2 * (f2 * c[43] + f3 * c[44] + f4 * c[45] + f5 * c[46] + f6 * c[47] + c[48])
            + f3 * (f3 * c[49] + f4 * c[50] + f5 * c[51] + f6 * c[52] + c[53])
            + f4 * (f4 * c[54] + f5 * c[55] + f6 * c[56] + c[57])
            + f5 * (f5 * c[58] + f6 * c[59] + c[60]) + f6 * (f6 * c[61] + c[62]) + c[63]
        ) + f2 * (
            f2 * (f2 * c[64] + f3 * c[65] + f4 * c[66] + f5 * c[67] + f6 * c[68] + c[69])
            + f3 * (f3 * c[70] + f4 * c[71] + f5 * c[72] + f6 * c[73] + c[74])
            + f4 * (f4 * c[75] + f5 * c[76] + f6 * c[77] + c[78])
            + f5 * (f5 * c[79] + f6 * c[80] + c[81]) + f6 * (f6 * c[82] + c[83]) + c[84]
        ) + f3 * (
            f3 * (f3 * c[85] + f4 * c[86] + f5 * c[87] + f6 * c[88] + c[89])
            + f4 * (f4 * c[90] + f5 * c[91] + f6 * c[92] + c[93])
            + f5 * (f5 * c[94] + f6 * c[95] + c[96]) + f6 * (f6 * c[97] + c[98]) + c[99]
        ) + f4 * (
            f4 * (f4 * c[100] + f5 * c[101] + f6 * c[102] + c[103])
            + f5 * (f5 * c[104] + f6 * c[105] + c[106]) + f6 * (f6 * c[107] + c[108]) + c[109]
        ) + f5 * (
            f5 * (f5 * c[110] + f6 * c[111] + c[112]) + f6 * (f6 * c[113] + c[114]) + c[115]
        ) + f6 * (f6 * (f6 * c[116] + c[117]) + c[118])
        # fmt: on
        chi_squared = norm * f6 + 2 * (f4 * cross.real - f5 * cross.imag)
        out[p] = total if chi_squared <= TRUSTED_CHI_SQUARED else NEGLIGIBLE
