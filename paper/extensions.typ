#import "results.typ": *

= Beyond the original

== Calibration

#result-figure("calibration_pp", "B", "calibration", width: 92%)[
  P-P plots, less the diagonal, for #parameter("calibration", "injections") signals drawn from the prior. The bands are
  the 1, 2 and 3$sigma$ binomial ranges. Panel (d) is a control that must fail; note its scale.
]

If signals are drawn from the prior, the posterior probability below each true value is uniformly distributed. Figure B
shows this for all four parameters, in #parameter("calibration", "days") days of data at random sites and positions. The
limit $h_95$ covers the true amplitude in a fraction #ours("coverage_95") of injections with the Student-t likelihood,
#ours("coverage_95_gaussian") with the Gaussian one, and #ours("coverage_95_auto") when a change-point search chooses
the chunks in noise whose level jumps. With too small a $sigma$ the coverage falls to #value("calibration", "control_coverage", 2) and
panel (d) leaves its bands, so the test can fail. The curves are much the sharper test: coverage alone hardly notices
a $sigma$ that is wrong by $sqrt(2)$.

#result-figure("calibration_noise", "C", "calibration")[
  (a, b) Student-t against the Gaussian likelihood with one $sigma$, taken from the median or the r.m.s., over
  #parameter("calibration", "trials") injections. (c) The limit for each chunk length, relative to knowing every
  $sigma_k$.
]

Figure C shows why DW moved to Student-t. When one sample in a hundred is a glitch, a Gaussian likelihood with the
typical $sigma$ gives 90% intervals that hold the truth in a fraction
#value("calibration", "glitchy_inside_median", 2) of trials. With the r.m.s. as $sigma$ that becomes
#value("calibration", "glitchy_inside_rms", 2), but the intervals are
#fixed(raw-value("calibration", "glitchy_width_rms") / raw-value("calibration", "glitchy_width_student"), 1) times as
wide as those of Student-t, which reaches #value("calibration", "glitchy_inside_student", 2). Chunks of 5 raise the
limit in steady noise by a factor of #value("calibration", "steady_cost_5", 2) ±
#value("calibration", "steady_cost_5_error", 2), and day-long chunks in drifting noise by
#value("calibration", "drifting_cost_1440", 1). Our default of 30 lies safely between.

#result-figure("calibration_declination", "D", "calibration", width: 55%)[
  The mean limit against declination. The lines are the inverse r.m.s. antenna pattern, with one common scale.
]

The limit follows the inverse of a site's r.m.s. response, which over whole days depends on declination alone (Figure
D). Position and site contribute a standard deviation of #value("calibration", "spread_from_sky", 1) to the spread in
Figure 1, and the noise draw #value("calibration", "spread_from_noise", 1).

== From raw strain

DW's simulations start from $B_k$. We also ran the whole chain on #parameter("end_to_end", "hours") hours of simulated
strain holding a signal with a signal-to-noise ratio of #value("end_to_end", "snr", 0) (Figure E). The recovered
amplitude is #value("end_to_end", "h0_over_injected", 2) ± #value("end_to_end", "h0_half_interval", 2) (90%) of the
injected one. The $sigma_k$ estimated from the 4 Hz band are #value("end_to_end", "sigma_over_expected", 3) of
$sqrt(S_n\/(4 Delta t))$, and the residuals from Equation 17 have a reduced $chi^2$ of
#value("end_to_end", "chi_squared_per_value", 2).

#result-figure("end_to_end_recovery", "E", "end_to_end")[
  Left: $B_k$ from simulated strain, with the injected signal as lines. Right: the posterior, with the injection marked.
]

== Real data

#if "o1" in notebooks [
  #let o1(name, ..options) = scientific(raw-value("o1", name), ..options)
  We analysed heterodyned data from Advanced LIGO's first observing run, which M. Pitkin distributes with CWInPy and
  which derive from the Gravitational Wave Open Science Center. For the Crab pulsar (Figure F), $h_95$ is
  #o1("crab_h95_H1") from H1, #o1("crab_h95_L1") from L1 and #o1("crab_h95") jointly; adaptive chunks give
  #o1("crab_h95_adaptive_chunks"). At #value("o1", "crab_distance_kpc", 0) kpc the joint limit bounds the ellipticity at
  #o1("crab_ellipticity", decimals: 1), and is #value("o1", "crab_spin_down_fraction", 3) of the spin-down limit.

  Hardware injection 8, with $h_0 = #o1("injected_h0")$, is recovered as #o1("recovered_h0"), with a 90% half-width of
  #o1("half_90_h0", decimals: 1). Its phase $phi.alt_0$ comes out as #value("o1", "recovered_phi0", 2) ±
  #value("o1", "half_90_phi0", 2) rad (90%), where #value("o1", "injected_phi0", 2) was intended. The posterior allows
  for noise alone, not for errors in the calibration or the injection.

  #result-figure("o1_crab", "F", "o1", width: 92%)[
    Left: the daily noise level near the Crab pulsar's frequency. Right: the posterior of its amplitude.
  ]
] else [
  Run `make o1` to add the analysis of the Crab pulsar in real LIGO data here.
]
