# Each distinct, checkable statement of Sections II to VI of the paper, once, in the paper's order.
# No grade is written here: cwbayes.compendium.statements computes it from the verdicts of the claims.
#
#   kind              result (Sections V and VI), method, misprint, or identity (it holds by algebra, so its test
#                     checks only our code). The headline counts the results alone.
#   title, statement  What the paper says, in a few words and in a sentence (ours, not quotations).
#   tests             The claims that test it as written. All must agree for "reproduced".
#   weaker            The claims that test a weaker form. If a test fails and all these agree, it is "qualified",
#                     and the finding then begins with `qualification`.
#   in_short          What differed, for a reader who has not seen the paper: for a result with a weaker form, or a
#                     remark that is contradicted.
#   single_draw       True if the paper's numbers come from one noise draw, so that "inconclusive" is the best grade.
#   related           Claims that are shown with it, and decide nothing.
#   finding           Our numbers. Like `qualification` and `in_short`, it must be true of any run. So each of its
#                     sentences is computed or has a condition, as workflow/scripts/sentences.py describes.
#   would_fail        The result that would have contradicted it.
#   code, test        The function that it exercises, and that function's independent test.
#   slip              For a misprint or a slip of wording: the correction.

- id: waveform
  kind: identity
  section: II
  place: Eqs. 1 to 3
  title: the waveform
  statement: A rigid triaxial star radiates at twice its spin frequency, with the amplitude and polarisations of Eqs. 1 to 3.
  tests: [waveform]
  finding: Our strain, which follows them, differs from the quadrupole formula by {waveform:%}.
  would_fail: A difference of over 0.1% from the quadrupole formula for a spinning ellipsoid.
  code: cwbayes.model.waveform.strain_waveform
  test: tests/model/test_signal.py::test_strain_is_the_sum_of_the_two_polarisations

- id: roemer_delay
  kind: method
  section: II
  place: before Eq. 6
  title: the size of the Roemer delay
  statement: The Roemer delay, the largest, reaches about 8.5 minutes.
  tests: [roemer_size]
  finding: On the ecliptic it reaches {roemer_size} minutes.
  would_fail: A largest delay more than 10% from 8.5 minutes.
  figure: end_to_end_delays
  code: cwbayes.timing.delays.roemer_delay_s
  test: tests/timing/test_phase.py::test_each_delay_matches_lalsuite

- id: parallax_term
  kind: misprint
  section: II
  place: Eq. 6
  title: the parallax term of Eq. 6
  statement: The parallax term is [(r·k)² − |r|]/2cd.
  tests: [parallax_printed]
  related: [parallax_squared]
  finding: >-
    With |r|² in place of |r|, it differs from the exact geometry by {parallax_squared:%}. As written, its error is
    {parallax_printed:.1f} times the size of the true term.
  would_fail: A difference of over 0.1% from the exact geometry.
  code: cwbayes.timing.delays.roemer_delay_s
  test: tests/timing/test_phase.py::test_the_parallax_term_needs_the_square_that_the_paper_omits
  slip: >-
    The parallax term has |r| where it needs |r|². Here r is the detector's position, so the term as written
    subtracts a length from an area.

- id: parallax_size
  kind: method
  section: II
  place: after Eq. 6
  title: the importance of the parallax
  statement: The parallax is significant for the closest sources, and only for those.
  tests: [parallax_loss, parallax_far]
  weaker: [parallax_phase, parallax_far]
  qualification: It matters in principle, but not for any known pulsar. The paper claims no particular loss.
  finding: >-
    The closest pulsars are about 100 pc away. There, leaving it out for a year loses {parallax_loss:%} of the
    amplitude at 1284 Hz. It costs 5% only within {end_to_end[parallax_matters_within_pc]:.0f} pc.
  would_fail: >-
    It is not reproduced if the loss at 100 pc is under 5%. It is contradicted if the loss at 1 kpc is over 5%, or
    if the phase error at 1 pc is under 0.1 cycles.
  code: cwbayes.timing.delays.roemer_delay_s
  test: tests/timing/test_phase.py::test_the_parallax_term_needs_the_square_that_the_paper_omits

- id: shapiro_delay
  kind: method
  section: II
  place: after Eq. 6
  title: the size and importance of the Shapiro delay
  statement: In principle the Sun's Shapiro delay can reach 120 µs, and so is important for millisecond pulsars over a year.
  tests: [shapiro_size, shapiro_loss]
  weaker: [shapiro_size, shapiro_phase]
  qualification: It matters in principle, as the paper says, but costs little in practice.
  finding: >-
    On the ecliptic it varies by {shapiro_size} µs, which for a few days is {shapiro_phase:.2f} cycles at 1284 Hz. Leaving
    it out for a year loses {shapiro_loss:%} of the amplitude. The paper claims no particular loss.
  would_fail: >-
    It is not reproduced if the loss is under 5%. It is contradicted if the size is over 10% from 120 µs, or if the
    phase error is under 0.1 cycles.
  figure: end_to_end_delays
  code: cwbayes.timing.delays.shapiro_delay_s
  test: tests/timing/test_phase.py::test_each_delay_matches_lalsuite

- id: jupiter_delay
  kind: method
  section: II
  place: after Eq. 6
  title: the delay from Jupiter
  statement: Jupiter adds at most 200 ns, which does not affect a search.
  tests: [jupiter_size, jupiter_loss]
  finding: A grazing ray gains {jupiter_size} ns, which loses {jupiter_loss:%} of the amplitude at 1284 Hz.
  would_fail: A size more than 10% from 200 ns, or a loss of over 5% of the amplitude.
  code: cwbayes.compendium.measures.grazing_delay_s
  test: tests/compendium/test_measures.py::test_the_grazing_delay_is_the_integral_along_the_ray

- id: einstein_delay
  kind: method
  section: II
  place: last paragraph
  title: the unimportance of the Einstein delay
  statement: The Einstein delay does not significantly affect searches.
  tests: [einstein_loss]
  in_short: We also contradict its remark that one timing correction, the Einstein delay, does not matter.
  finding: >-
    Its amplitude is {end_to_end[einstein_amplitude_ms]:.2f} ms. For PSR J1939+2134, leaving it out loses up to
    {end_to_end[einstein_percent_lost_in_ten_days]:.0f}% of the amplitude in ten days, and
    {end_to_end[einstein_percent_lost_in_a_year]:.0f}% in a year. At the Crab's 59 Hz it loses
    {end_to_end[einstein_percent_lost_at_59_hz]:.0f}% in a year.
  would_fail: A loss of over 5% of the amplitude in ten days, for the method's first target.
  figure: end_to_end_delays
  code: cwbayes.timing.delays.geometry
  test: tests/timing/test_phase.py::test_each_delay_matches_lalsuite
  slip: The Einstein delay cannot be neglected for a millisecond pulsar. Eq. 5 includes it, so no result is affected.

- id: data_reduction
  kind: method
  section: III
  place: first paragraph
  title: the lossless reduction
  statement: >-
    The heterodyne, which drops the upper sideband and keeps 1/60 Hz, shrinks the data about a millionfold without
    losing relevant information.
  tests: [information_kept]
  finding: >-
    At 16 384 Hz one B_k replaces {end_to_end[samples_per_bin_at_16_khz]:,.0f} samples. In simulated strain at a lower
    rate, the B_k keep {information_kept:%} of the signal-to-noise ratio.
  would_fail: A loss of over 5% of the signal-to-noise ratio, against a matched filter on the raw strain.
  figure: end_to_end_stages
  code: cwbayes.heterodyne.pipeline.heterodyne_strain
  test: tests/heterodyne/test_chain.py::test_the_chain_equals_the_papers_steps_done_by_hand

- id: heterodyned_signal
  kind: method
  section: III
  place: Eqs. 8 to 13, and 17
  title: the signal in B_k
  statement: >-
    Heterodyning in one stage or two, filtering and averaging leave the signal of Eq. 13, for which one sample a
    minute is ample.
  tests: [heterodyne_one_stage, heterodyne_two_stages]
  finding: >-
    Without noise, B_k differs from Eq. 13 by {heterodyne_one_stage:%} in one stage, and by {heterodyne_two_stages:%}
    in two.
  would_fail: An r.m.s. difference of over 1% between the heterodyned strain and Eq. 13.
  figure: end_to_end_recovery
  code: cwbayes.model.waveform.signal_model
  test: tests/heterodyne/test_against_lalsuite.py::test_lalsuite_signals_give_the_model_with_its_absolute_phase

- id: gaussian_noise
  kind: method
  section: III
  place: after Eq. 13
  title: Gaussian noise in B_k
  statement: By the central limit theorem the noise in B_k is Gaussian, though the strain's need not be.
  tests: [noise_gaussian]
  finding: >-
    Strain that is nearly all spikes, one a second, gives B_k an excess kurtosis of {noise_gaussian}. Rare glitches
    are not averaged away.
  would_fail: An excess kurtosis in B_k beyond ±0.5.
  code: cwbayes.heterodyne.pipeline.heterodyne_strain
  test: tests/heterodyne/test_chain.py::test_white_noise_gives_the_stated_sigma

- id: psi_range
  kind: identity
  section: IV
  place: after Eq. 14
  title: the range of ψ
  statement: A change of π/2 in ψ is the same as one of π in φ0.
  tests: [psi_symmetry]
  finding: The two signals differ by {psi_symmetry:%}.
  would_fail: A difference of over 0.1% between the two signals.
  code: cwbayes.model.antenna.antenna_pattern
  test: tests/model/test_antenna.py::test_antenna_patterns_match_lalsuite

- id: h0_prior
  kind: method
  section: IV
  place: before Eq. 15
  title: the effect of the prior on h0
  statement: A uniform prior on h0 gives conservative limits. The prior matters with no signal, but not with a strong one.
  tests: [h0_prior_quiet, h0_prior_loud]
  finding: >-
    On noise, a log-uniform prior from 0.001 to 10 (for σ = 1) multiplies the limit by {h0_prior_quiet}; a lower floor
    would lower it further. With a strong signal it changes it by {h0_prior_loud:%}.
  would_fail: A log-uniform prior that lowers the limit on noise by under 5%, or moves a strong signal's by over 5%.
  code: cwbayes.inference.prior.Prior
  test: tests/inference/test_priors.py::test_priors_on_h0_match_a_grid

- id: noise_variance
  kind: misprint
  section: IV A
  place: before Eq. 19
  title: the variance stated before Eq. 19
  statement: Each part of B_k has the variance σ²/2, which gives Eq. 19.
  tests: [variance_of_parts]
  finding:
    - Eq. 19 implies a variance of {variance_of_parts:.2f} σ².
    - if: limit_66_case_1.agrees
      say: >-
        With σ²/2, the first 66% limit of Section V C would be {modulation[case_1_with_half_variance]:.3f}, where the
        paper has 0.095.
  would_fail: A variance under Eq. 19 other than σ²/2, by over 0.001 σ².
  code: cwbayes.simulation.heterodyned.simulate
  test: tests/model/test_simulation.py::test_noise_has_sigma_in_each_part
  slip: >-
    The text gives each part of B_k the variance σ²/2. It should be σ², as in Eq. 19 and in the paper's own
    simulations.

- id: gaussian_prefactor
  kind: misprint
  section: IV A
  place: Eq. 19
  title: the prefactor of Eq. 19
  statement: The Gaussian likelihood has the prefactor (√(2π) σ_k)⁻²ⁿ.
  tests: [prefactor]
  finding: For two samples with σ = 1 and 2, the total probability is at best {prefactor}.
  would_fail: A total probability more than 0.1% from 1.
  code: cwbayes.inference.plain.ln_gaussian
  test: tests/inference/test_quadrature.py::test_gaussian_likelihood_is_a_normalised_density_when_sigma_varies
  slip: >-
    The likelihood's normalising factor is written as a power of one σ_k. It should be a product over all k. The
    factor does not depend on the signal, so no posterior is affected.

- id: estimated_sigma
  kind: method
  section: IV A
  place: after Eq. 19
  title: the estimate of σ
  statement: With 240 × 2 points behind each σ_k, its uncertainty can be ignored.
  tests: [estimated_sigma]
  finding: Estimating σ_k from that many points changes a limit by {estimated_sigma:%} on average.
  would_fail: A mean change in the limit of over 5%.
  code: cwbayes.inference.noise.reduction.reduce_data
  test: tests/heterodyne/test_chain.py::test_sigmas_from_short_bins_are_as_good_as_known

- id: sigma_prior
  kind: method
  section: IV B
  place: after Eq. 22
  title: the prior on σ
  statement: A uniform prior on σ, in place of Jeffreys', leaves the conclusions essentially unchanged.
  tests: [sigma_prior]
  finding: >-
    It changes a limit by {sigma_prior:%} on average with chunks of 30, and by
    {formulas[sigma_prior_percent_chunks_of_5]:.0f}% with chunks of 5.
  would_fail: A mean change in the limit of over 5%.
  code: cwbayes.inference.sums.Sums
  test: tests/inference/test_quadrature.py::test_student_t_is_the_gaussian_integrated_over_sigma

- id: student_t
  kind: identity
  section: IV B
  place: Eqs. 23 to 25
  title: the Student-t likelihood
  statement: Integrating over σ gives Eq. 24, a Student's t with 2m − 1 degrees of freedom.
  tests: [student_integral, student_degrees]
  finding: Eq. 24 differs from the integral by {student_integral:%}, and from Student's t by {student_degrees:%}.
  would_fail: A difference in ln L of over 0.1% from either.
  code: cwbayes.inference.plain.ln_student_t
  test: tests/inference/test_quadrature.py::test_student_t_is_the_gaussian_integrated_over_sigma

- id: sensitivity
  kind: result
  section: V A
  place: Eq. 26
  title: the coefficient 10.8 of Eq. 26
  statement: >-
    The mean 95% limit is 10.8 √(Sn/T). It varies by ±0.2 from one detector's site to another.
  tests: [sensitivity_coefficient, sensitivity_site_range, sensitivity_scaling]
  weaker: [sensitivity_rough, sensitivity_rough_gaussian, sensitivity_site_range, sensitivity_scaling]
  related:
    - sensitivity_student
    - sensitivity_exact
    - sensitivity_mean
    - sensitivity_gaussian
    - sensitivity_G1
    - sensitivity_H1
    - sensitivity_L1
  qualification: >-
    Our mean differs by {sensitivity[percent_excess]:+.0f}%, which is beyond the paper's sampling error of about
    {sensitivity[paper_error]:.2f}.
  in_short:
    - if: sensitivity.percent_excess < 0
      say: Our mean upper limit is {sensitivity_coefficient:.2f}, which is below the paper's by more than chance allows.
    - if: sensitivity.percent_excess > 0
      say: >-
        Our mean upper limit is {sensitivity[percent_excess]:.0f}% above the paper's, which is more than chance allows.
        The authors' surviving code adds up probability in coarse steps. That lowers a limit, and may be the cause.
  finding: >-
    We find {sensitivity_student:.2f} if the noise level is estimated from the data (the Student-t likelihood), and
    {sensitivity_exact:.2f} if it is known (the Gaussian likelihood). The paper does not say which it used. Our
    sites vary by ±{sensitivity_site_range:.2f}. With T cut to a quarter and the noise tripled, the limit should
    grow sixfold, and it grows by {sensitivity_scaling}.
  would_fail: >-
    It is not reproduced if our mean is over 0.18 from 10.8, which allows for the paper's rounding and sampling
    error. It is contradicted if our mean is over 3.5% away, if the sites' variation does not round to ±0.2, or if
    the growth is over 10% from six.
  figure: fig1_sensitivity
  code: cwbayes.compendium.noise_draws.noise_sums
  test: tests/compendium/test_noise_draws.py::test_direct_draws_have_the_moments_of_simulated_sums

- id: sensitivity_spread
  kind: result
  section: V A
  place: Fig. 1
  title: the spread of the limits
  statement: The limits are skewed, and one run's can reasonably be twice the mean.
  tests: [sensitivity_skew, sensitivity_tail]
  finding: >-
    The 99th percentile is {sensitivity_tail} times the mean. The skewness of the deciles, which is 0 for a
    symmetric distribution and at most 1, is {sensitivity_skew}.
  would_fail: A skewness under 0.1, or a 99th percentile outside 1.5 to 2.5 times the mean.
  figure: fig1_sensitivity
  code: cwbayes.inference.analysis.infer
  test: tests/inference/test_reference.py::test_sensitivity_and_network_gain_match_an_independent_simulation

- id: unequal_detectors
  kind: result
  section: V B
  place: after Eq. 27
  title: a network of unequal detectors
  statement: With very different sensitivities, the network reduces to its best detector.
  tests: [network_unequal, network_unequal_trend]
  finding:
    - >-
      Adding a detector that is 2, 5, 10 or 20 times noisier changes a limit by {network[percent_change_at_ratio_2]:.0f}%,
      {network[percent_change_at_ratio_5]:.0f}%, {network[percent_change_at_ratio_10]:.0f}% or
      {network[percent_change_at_ratio_20]:.0f}% on average.
    - if: network.percent_change_at_ratio_5 > 5
      say: So “very different” must mean a ratio of over five.
  would_fail: A change that does not fall as the ratio grows, or one of over 5% at a ratio of ten.
  code: cwbayes.inference.sums.combine
  test: tests/compendium/test_measures.py::test_a_network_of_unequal_detectors_matches_the_plain_product

- id: network_gain
  kind: result
  section: V B
  place: Eq. 27
  title: the gain from four detectors
  statement: Four equal detectors give a limit about √4 times tighter than one.
  tests: [network_gain]
  finding: The gain is {network_gain}.
  would_fail: A gain outside 1.8 to 2.2. Three detectors would give about 1.73.
  figure: fig2_network
  code: cwbayes.inference.sums.combine
  test: tests/inference/test_reference.py::test_sensitivity_and_network_gain_match_an_independent_simulation

- id: network_limits
  kind: result
  section: V B
  place: Fig. 2
  title: the limits of Fig. 2
  statement: One noise draw gave limits of 0.15, 0.16, 0.18 and 0.13 singly, and 0.08 jointly.
  single_draw: true
  tests: [network_G1, network_H1, network_H2, network_L1, network_average, network_joint]
  finding:
    - One draw cannot be repeated.
    - if: grade.network_limits == "inconclusive" and given.network.trials >= 200
      say: But these limits are plausible.
    - >-
      The paper's four single limits average 0.155, and {network[percent_average_below_paper]:.0f}% of our draws are
      as low. For its joint limit, {network[percent_joint_below_paper]:.0f}% are as low. Our means are
      {network_average:#.3g} singly and {network_joint:#.2g} jointly.
  would_fail: Any of the limits, or their average, outside the central 99% of our draws.
  figure: fig2_network
  code: cwbayes.inference.analysis.infer
  test: tests/inference/test_quadrature.py::test_faint_signals_match_a_grid_over_the_whole_prior

- id: network_beaten
  kind: result
  section: V B
  place: last paragraph
  title: one detector beating the network
  statement: One detector occasionally gives a lower limit than the network.
  tests: [network_beaten]
  finding: It does in {network_beaten:%} of draws.
  would_fail: No such draw in 200 or more, or over a quarter of them.
  figure: fig2_network
  code: cwbayes.inference.sums.combine
  test: tests/compendium/test_measures.py::test_a_network_of_unequal_detectors_matches_the_plain_product

- id: changing_noise
  kind: result
  section: V C
  place: Fig. 4
  title: the limits in changing noise
  statement: >-
    The 66% limit is 0.095 in steady noise. In two kinds of noise that alternate between very loud and very quiet,
    it is 0.047 and 0.019, which is 2.02 and 5.05 times lower.
  tests: [limit_66_case_1, limit_66_case_2, limit_66_case_3, narrowing_case_2, narrowing_case_3]
  finding: >-
    We find {limit_66_case_1:#.2g}, {limit_66_case_2:#.2g} and {limit_66_case_3:#.2g}, with ratios of
    {narrowing_case_2} and {narrowing_case_3}. The paper names no source or detector. This run has
    {given[modulation][detector]}, and a declination of {given[modulation][dec_rad]:.2f} rad. Other choices would put the first
    limit between {modulation[case_1_lowest_elsewhere]:#.2g} and {modulation[case_1_highest_elsewhere]:#.2g}.
  would_fail: A limit or a ratio further from the paper's than its rounding and its own sampling error allow.
  figure: fig4_noise_posteriors
  code: cwbayes.simulation.heterodyned.alternating_sigma
  test: tests/compendium/test_planted_errors.py::test_sigma_wrong_by_root_two_contradicts_the_limits_in_changing_noise

- id: loud_half
  kind: result
  section: V C
  place: last paragraph
  title: the small weight of the noisy half of the data
  statement: The noisy half of the data plays no significant part in the posterior.
  tests: [loud_half_ignored]
  finding: Deleting it changes the 66% limit by {loud_half_ignored:%} on average.
  would_fail: A mean change in the limit of over 5%.
  figure: fig3_noise_series
  code: cwbayes.inference.quadrature.surface.build_surface
  test: tests/inference/test_quadrature.py::test_faint_signals_match_a_grid_over_the_whole_prior

- id: covariance
  kind: result
  section: V D
  place: Fig. 5
  title: the strong correlations
  statement: If cos ι ≠ 0, h0 and cos ι are strongly anti-correlated, as are ψ and φ0. The example has cos ι = 0.1.
  tests: [correlation_h0_abs_cosiota, correlation_psi_phi0]
  weaker: [correlation_h0_abs_cosiota_inclined, correlation_psi_phi0_inclined]
  related:
    - correlation_h0_abs_cosiota_louder
    - correlation_psi_phi0_louder
    - correlation_h0_cosiota
    - correlation_h0_cosiota_louder
    - correlation_h0_cosiota_inclined
  qualification:
    - It does not hold on average for the paper's example.
    - if: covariance.strong_from_cosiota < 1
      say: It holds from cos ι = {covariance[strong_from_cosiota]:g} upwards. For a negative cos ι, both correlations change sign.
  in_short:
    - if: correlation_psi_phi0.disagrees
      say: >-
        The paper calls polarisation and phase strongly correlated. In its own example, whose star is nearly edge-on,
        we find that on average they are not.
    - if: correlation_h0_abs_cosiota.disagrees
      say: The paper calls amplitude and tilt strongly correlated. In its own example, we find that on average they are not.
    - if: covariance.strong_from_cosiota < 0.5
      say: The weaker form that holds is that both pairs are strongly correlated at most tilts.
  finding: >-
    For that example, at our source and site, the mean correlation of h0 is {correlation_h0_cosiota} with cos ι, and
    {correlation_h0_abs_cosiota} with |cos ι|, which we grade. That of ψ with φ0 is {correlation_psi_phi0}, and at about the most
    favourable source and site it is {covariance[favourable_psi_phi0]:.2f} ± {covariance[favourable_psi_phi0_error]:.2f}. For
    h0 = 1 and cos ι = 0.7, the two that we grade are
    {correlation_h0_abs_cosiota_inclined} and {correlation_psi_phi0_inclined}.
  would_fail: >-
    It is not reproduced if either mean correlation is weaker than −0.5 for the paper's example. It is contradicted
    if the same is true for h0 = 1 and cos ι = 0.7.
  figure: fig5_covariance
  code: cwbayes.compendium.measures.dependence
  test: tests/compendium/test_measures.py::test_dependence_of_known_distributions

- id: covariance_width
  kind: result
  section: V D
  place: after Fig. 5
  title: the widening of h0 by the unknown tilt
  statement: The covariance with cos ι contributes strongly to the width of h0, even at a fairly high signal-to-noise ratio.
  tests: [explained, explained_louder]
  weaker: [explained_inclined]
  qualification:
    - if: explained.agrees
      say: It holds for the paper's faint example.
    - if: explained.disagrees
      say: It does not hold for the paper's faint example.
    - if: explained_louder.disagrees
      say: It does not hold for a loud signal from a star that is nearly edge-on.
  in_short:
    - The paper says that the unknown tilt makes the amplitude much less certain, even for a loud signal.
    - if: explained_louder.disagrees
      say: "We find an exception: a loud signal from a star that is nearly edge-on."
    - if: explained.disagrees
      say: We do not find that for its own faint example.
  finding: >-
    Knowing cos ι would remove {explained:.0%} of the variance of h0 for the paper's example. It would remove
    {explained_louder:.0%} for the same signal ten times louder, and {explained_inclined:.0%} for
    h0 = 1 and cos ι = 0.7.
  would_fail: >-
    It is not reproduced if under 25% is removed for the paper's example, or for the same ten times louder. It is
    contradicted if that is also true for cos ι = 0.7.
  figure: covariance_scan
  code: cwbayes.compendium.measures.dependence
  test: tests/compendium/test_measures.py::test_dependence_of_known_distributions

- id: no_signal_correlation
  kind: result
  section: V D
  place: Fig. 6
  title: the correlation with no signal
  statement: With no signal, a correlation between h0 and cos ι is still visible.
  tests: [no_signal_correlation]
  related: [no_signal_prior]
  finding: >-
    The correlation of h0 with |cos ι| is {no_signal_correlation}. The paper attributes it largely to the uniform
    prior on h0. We do not grade that explanation. With a log-uniform prior the correlation is
    {covariance[log_prior_correlation]:.2f}.
  would_fail: A mean correlation with |cos ι| above −0.1.
  figure: fig6_covariance_no_signal
  code: cwbayes.compendium.measures.dependence
  test: tests/inference/test_marginals.py::test_marginals_match_a_dense_grid

- id: no_signal_peak
  kind: misprint
  section: V D
  place: last sentence
  title: the no-signal peak at cos ι = 1
  statement: With no signal the posterior rises around cos ι = 1, where only the + polarisation is present.
  tests: [no_signal_excess, no_signal_peak]
  finding: Its mean density is {covariance[density_edge_on]:.2f} at cos ι = 0, and {covariance[density_at_poles]:.2f} at ±1.
  would_fail: A mean density that is lower at |cos ι| = 1 than at 0, or whose peak is at |cos ι| < 0.75.
  figure: fig6_covariance_no_signal
  code: cwbayes.model.waveform.signal_model
  test: tests/inference/test_marginals.py::test_marginals_match_a_dense_grid
  slip: >-
    The paper says that with no signal the posterior rises near cos ι = 1. It should say cos ι = 0, which is where
    only the + polarisation is present.

- id: recovery
  kind: result
  section: VI
  place: first paragraph
  title: the recovery of simulated signals
  statement: The method retrieves the correct parameters of simulated signals.
  tests: [pp_student, recovery_tracks, recovery_from_strain]
  finding: >-
    Over {calibration[angle_injections]:.0f} sets of simulated B_k, the true values of all four parameters fall
    within the error bars as often as they should. The recovered amplitude follows the true one, with a correlation
    of {recovery_tracks:.2f}. Starting from a detector's simulated raw output, we recover one more signal to within
    {recovery_from_strain:.1f} standard deviations.
  would_fail: >-
    Credible levels that are not uniform, a correlation under 0.5, or a parameter from raw strain that is over 3.8
    standard deviations from the truth.
  figure: calibration_pp
  code: cwbayes.inference.analysis.infer
  test: tests/inference/test_marginals.py::test_marginals_match_a_dense_grid
