#import "results.typ": *

= The method

== The signal

Radio timing gives a pulsar's position and rotational phase. Four numbers about its gravitational wave are left unknown:

/ $h_0$: the wave's amplitude, as a fractional change in length, or _strain_;
/ $iota$: the tilt of the star's spin axis to our line of sight, so that $cos iota = 0$ is a star seen edge-on;
/ $psi$: the polarisation angle, which is the direction of that axis on the sky;
/ $phi.alt_0$: the wave's phase at a reference time.

The wave has two polarisations, called $+$ and $times$. A detector's responses to them are its _antenna patterns_, $F_+$ and
$F_times$, which change as the Earth turns. The paper considers four detectors. G1 is GEO 600 in Germany. H1 and H2 are the
4 km and 2 km LIGO detectors at Hanford, and L1 is the LIGO detector at Livingston.

The wave's phase is regular only at the solar system's centre of mass, or _barycentre_. Three delays convert a detector's time
to the time there. The _Roemer delay_ is the light's travel time between the two places. It includes the _parallax_, a small
correction for the curvature of the wavefront. The _Shapiro delay_ is the extra travel time through the Sun's gravity. The
_Einstein delay_ comes from the changing rate of a clock on the Earth.

== From strain to an upper limit

The method's first step, the _heterodyne_, removes the known phase $phi.alt(t)$. It multiplies the strain by
$e^(-i phi.alt(t))$, filters the product, and averages it over each minute. That leaves one complex number $B_k$ for the
minute at time $t_k$. The signal's part of $B_k$ is
#original(17, $y_k = h_0 e^(i phi.alt_0) [1/4 F_+ (t_k; psi) (1 + cos^2 iota) - i/2 F_times (t_k; psi) cos iota].$)

The second step is Bayesian. Let $bold(a)$ stand for the four unknowns. Suppose that the real and imaginary parts of $B_k$
each have Gaussian noise of a known standard deviation $sigma_k$. Then the probability of the data is the _Gaussian likelihood_,
#original(19, $p({B_k} | bold(a)) prop exp(-sum_k abs(B_k - y_k)^2 / (2 sigma_k^2)).$)
Real noise drifts, and its level is not known in advance. So the paper also divides the data into _chunks_, within which the level is
steady but unknown. Integrating over each chunk's level gives the _Student-t likelihood_,
#original(25, $p({B_k} | bold(a)) prop product_j (sum_(k in j) abs(B_k - y_k)^2)^(-m_j),$)
where chunk $j$ has $m_j$ samples. The likelihood for several detectors is the product of their separate likelihoods.

The prior is uniform in $h_0$, $cos iota$, $psi$ and $phi.alt_0$, and the _posterior_ is the prior times the likelihood.
Integrating the posterior over the three angles leaves the probability of $h_0$ alone. The _upper limit_ $h_95$ is the
amplitude below which 95% of that probability lies.

== Our implementation

We wrote the package `cwbayes` from the paper's text. It computes the same quantities, with the sums rearranged to be fast.
It is too large to check by eye, so we wrote the analysis a second time, in under 150 lines that share no code with it. We
call that file, `lib/one_page.py`, _the page_. Every build audits the figures against the page (@own-checks). Tests compare our antenna
patterns and heterodyne with LIGO's software, LALSuite @lalsuite, and our phases with the pulsar timing package PINT @pint. The
Earth's position comes from JPL's ephemerides @de421 @de405 @ephemerides.

== Choices that the paper leaves open <choices>

/ Source and site: The paper does not give the sky position or the detector behind Figures 2 to 6. Our default is the position of
  PSR J1939+2134, the method's first target @s1. Figure 2(b) samples the whole sky. This run has a declination of
  #fixed(given("modulation", "dec_rad"), 2) rad, with #parameter("modulation", "detector") in Figure 4 and #parameter("covariance", "detector") in Figures 5 and 6.
/ Likelihood: The paper does not say which one its simulations use, and gives no length for a chunk. Our default is Student-t with chunks of
  30 samples, as in the authors' surviving code @original-code. For the sensitivity we give both likelihoods.
/ Chunk boundaries: With Student-t, Figure 4 needs chunks that start where the noise changes level, because a chunk that mixes
  both levels counts as loud throughout. So a chunk's length must divide 30. The Gaussian likelihood has no chunks, and needs no such care.
/ Single draws: Figures 2, 5 and 6 each show one random draw of the noise, which nobody can repeat. We show the first draw
  that our seed gives, and test the paper's statements on many more.
