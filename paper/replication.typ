#import "results.typ": *

= Replication

== Sensitivity

#result-figure("fig1_sensitivity", 1, "sensitivity", width: 62%)[
  The 95% limits from #parameter("sensitivity", "trials") data sets of pure noise, each
  #parameter("sensitivity", "days") days long, for sources spread evenly over the sky.
]

Figure 1 has the skewed shape that DW describe. Its mean is #ours("sensitivity_mean") in units of $sqrt(S_n\/T)$, its
median #value("sensitivity", "median", 1) and its standard deviation #value("sensitivity", "spread", 1). Our mean
differs from DW's central value of 10.8 by #fixed(claim("sensitivity_mean").ours - 10.8, 2), or
#fixed(calc.abs(claim("sensitivity_mean").ours - 10.8) / claim("sensitivity_mean").uncertainty, 1) of our standard
errors. Our criterion is generous here: it allows for their $plus.minus 0.2$, though that is a range among sites and not
an error on the mean. Our own half-range is #ours("sensitivity_site_range"). Part of the difference may be the likelihood: the Gaussian one gives
#ours("sensitivity_gaussian"), since on the same data Student-t limits are #value("sensitivity", "student_over_gaussian", 3) ± #value("sensitivity", "student_over_gaussian_error", 3)
times the Gaussian ones. DW warn that one run's limit can be twice the mean. That is exceeded in
#value("sensitivity", "percent_over_twice_mean", 1)% of our trials.

== A network of detectors

#result-figure("fig2_network", 2, "network")[
  (a) Posteriors of $h_0$ from four detectors with equal noise and no signal, singly and jointly. (b) The distribution
  of the limits over many draws and source positions, with DW's values.
]

Four equal detectors improve the limit by a factor of #ours("network_gain") (Figure 2), as four times the data should.
DW's draw was a fortunate one: the average of the four single limits is as low as their 0.155 in
#value("network", "percent_average_below_paper", 0)% of our #parameter("network", "trials") draws, and the joint limit
as low as their 0.08 in #value("network", "percent_joint_below_paper", 0)%. Our mean joint limit is
#ours("network_joint"), or #value("network", "joint_gaussian", 3) with the Gaussian likelihood. A single detector gives
a lower limit than the network in a fraction #ours("network_beaten") of draws, which is DW's “occasionally”.

== Noise that changes

#figure(
  grid(
    columns: 2,
    gutter: 14pt,
    align: bottom,
    result-figure("fig3_noise_series", 3, "modulation", placement: none)[
      Four hours of $B_k$ with steady noise, and with noise that switches level every half hour.
    ],
    result-figure("fig4_noise_posteriors", 4, "modulation", placement: none)[
      The posterior of $h_0$ in three kinds of noise, each averaged over #parameter("modulation", "trials") draws.
    ],
  ),
  numbering: none,
  placement: auto,
)

When the noise is very loud for half of the time (Figure 3), the Student-t likelihood gives that half almost no weight,
without being told which half it is. The 66% limits of the averaged posteriors in Figure 4 are
#ours("limit_66_case_1"), #ours("limit_66_case_2") and #ours("limit_66_case_3"), against DW's 0.095, 0.047 and 0.019.
The Gaussian likelihood, given the true $sigma_k$, reaches #value("modulation", "gaussian_case_1", 3),
#value("modulation", "gaussian_case_2", 3) and #value("modulation", "gaussian_case_3", 3). The posteriors narrow by
#ours("narrowing_case_2") and #ours("narrowing_case_3"), where ignoring the loud half would give 2 and 5.

== Covariance between parameters

#result-figure("fig5_covariance", 5, "covariance", width: 92%)[
  Equally spaced contours of two marginal posteriors. Left: DW's injection, with $h_0 = #parameter("covariance", "h0")$
  and $cos iota = #parameter("covariance", "cosiota")$. Right: $h_0 = #parameter("covariance", "loud_h0")$ and
  $cos iota = #parameter("covariance", "loud_cosiota")$.
]

DW's injection has an optimal signal-to-noise ratio of only #value("covariance", "paper_snr", 1) for our choice of source
and site. Its contours (Figure 5, left) are broad, and depend much on the noise draw. Over
#parameter("covariance", "trials") draws, the mean correlation of $h_0$ with $cos iota$ is only
#value("covariance", "faint_signed_correlation", 2), because the data hardly fix the sign; with $abs(cos iota)$ it is
#value("covariance", "faint_correlation", 2). So we test DW's statement on a louder, less edge-on signal. There the correlation
is #ours("correlation_h0_cosiota") between $h_0$ and $cos iota$, and #ours("correlation_psi_phi0") between $psi$ and
$phi.alt_0$. DW call both anti-correlations, which holds for positive $cos iota$; for negative, Equation 17 reverses
both signs.

#result-figure("fig6_covariance_no_signal", 6, "covariance", width: 92%)[
  With no signal: (a) equally spaced contours of the posterior of $h_0$ and $cos iota$; (b) the marginal posterior of
  $cos iota$, averaged over draws.
]

With no signal, a large $h_0$ survives only where the star would send us least power. So the posterior has a spur at
$cos iota = 0$ (Figure 6), where its mean density is #value("covariance", "density_edge_on", 2), against
#value("covariance", "density_at_poles", 2) at $plus.minus 1$.

#claims-table

== Slips in the original <slips>

+ *The parallax term of Equation 6* has $abs(bold(r)_d)$ where it needs $abs(bold(r)_d)^2$. As printed it subtracts a
  length from an area. With the square, it is the second-order term in the exact distance from detector to source,
  which a test confirms.
+ *The text before Equation 19* gives each part of $B_k$ the variance $sigma^2\/2$, but the equation gives each
  $sigma^2$. Their simulations follow the equation: the text's reading would make the first 66% limit
  #value("modulation", "case_1_with_half_variance", 3), not their 0.095.
+ *The prefactor of Equation 19*, $(sqrt(2 pi) sigma_k)^(-2n)$, must be the product $product_k (2 pi sigma_k^2)^(-1)$
  when $sigma_k$ varies. It does not depend on the signal, so no posterior is affected.
+ *Section V D* says that the no-signal posterior rises at $cos iota = 1$, where only the $+$ polarisation is present.
  By Equation 17 that is $cos iota = 0$, and Figure 6 peaks there.
+ *Section II* calls the Einstein delay insignificant. Its amplitude is
  #value("end_to_end", "einstein_amplitude_ms", 2) ms. For PSR J1939+2134 it moves the phase by up to
  #value("end_to_end", "einstein_cycles_in_ten_days", 2) cycles in ten days, and leaving it out loses up to
  #value("end_to_end", "einstein_percent_lost_in_ten_days", 0)% of the amplitude, or
  #value("end_to_end", "einstein_percent_lost_in_a_year", 0)% in a year (Figure A).

#result-figure("end_to_end_delays", "A", "end_to_end", width: 92%)[
  Left: the solar system's delays for PSR J1939+2134 at H1. Right: the worst loss of amplitude if one is left out.
]
