# Every figure, in reading order. Numbers are the paper's figures, and letters ours. All of it is plain text.
#
#   label, notebook  The figure's number or letter, and the notebook that draws it. Scripts draw those of `audit` and `readings`.
#   caption, alt     Its caption, and a description for those who cannot see it.
#   plain            For the paper's six: what it shows, for a reader who has not seen the paper.
#   remark           For one noise draw: what is untypical of it. This follows both `caption` and `plain`.
#
# Each sentence about a result is computed or has a condition, as workflow/scripts/sentences.py describes.

fig1_sensitivity:
  label: "1"
  notebook: sensitivity
  plain:
    - >-
      With no signal, a search ends in an upper limit, which varies from one search to the next. Here 98% of the
      limits lie between {sensitivity[percentile_1]:.0f} and {sensitivity[percentile_99]:.0f}.
    - if: sensitivity_rough.agrees
      say: Their mean is close to the paper's.
  caption: >-
    The 95% limits h95 from simulated searches of pure noise, for sources spread evenly over the sky and each detector
    chosen at random. Sn is the noise's power spectral density, and T the length of the observation.
  alt:
    - A histogram of upper limits, with lines at our mean and the paper's.
    - if: sensitivity_skew.agrees
      say: It rises steeply, and has a long tail.
fig2_network:
  label: "2"
  notebook: network
  plain: >-
    On average, four detectors together give a limit {network_gain:.1f} times lower than one does (right). The left panel is a
    single simulated search.
  caption: >-
    (a) Posteriors of h0 from four detectors with equal noise and no signal, singly and jointly. (b) The
    limits from many such draws, for sources all over the sky, with the paper's values. Panel (a) is one draw of the noise.
  remark:
    - if: network.example_density_at_zero < 0.5
      say: Its joint posterior peaks away from zero, which looks like a detection, but it is pure noise.
    - if: network.percent_joint_above_example < 25
      say: >-
        We show the first draw that our seed gave, and it is untypical. At this place on the sky, only
        {network[percent_joint_above_example]:.0f}% of draws give so high a joint limit.
  alt: Five posteriors of h0 from one draw, beside five violin plots on which the paper's values are marked.
fig3_noise_series:
  label: "3"
  notebook: modulation
  plain: Simulated data with steady noise (top), and with noise that is very loud for half of the time (bottom).
  caption: Four hours of |B_k| with steady noise, and with noise that switches level every half hour. The line is σ_k.
  alt: Two time series on a logarithmic scale. The first is level; the second is a square wave between a loud and a quiet level.
fig4_noise_posteriors:
  label: "4"
  notebook: modulation
  plain:
    - The posterior of h0 in those two kinds of noise, and in a third whose halves differ still more.
    - if: loud_half_ignored.agrees
      say: The method gives the loud half of the data no weight, so the quiet half sets the limit.
    - if: narrowing_case_3.value > narrowing_case_2.value > 1
      say: The quieter that half, the narrower the posterior.
    - if: grade.changing_noise == "reproduced"
      say: Here the paper quotes 66% limits, and ours land beside them.
  caption:
    - >-
      The posterior of h0 in steady noise, and in two kinds of alternating noise. Each curve is an average over
      {given[modulation][trials]} draws.
    - if: given.modulation.extra_trials > 0
      say: Our quoted limits use {given[modulation][extra_trials]} more draws, and so differ slightly from these lines.
  alt: Three posteriors of h0, with our 66% limits marked on them and the paper's on the axis.
fig5_covariance:
  label: "5"
  notebook: covariance
  plain:
    - Some parameters can stand in for each other, which stretches the posterior into a ridge.
    - &left
      if: grade.covariance != "not comparable"
      say: On the left is our rerun of the paper's faint example.
    - &right
      if: covariance.loud_snr > covariance.paper_snr and given.covariance.loud_cosiota | abs > given.covariance.cosiota | abs
      say: On the right is a louder signal, from a star that is less edge-on.
  caption:
    - Joint posteriors of h0 and cos ι (top), and of φ0 and ψ (bottom), with equally spaced contours.
    - *left
    - *right
    - The cross marks the simulated, or injected, values.
  remark:
    - if: covariance.percent_angles_as_strong < 25
      say: >-
        Our draw of the noise on the left is untypical. Its ψ and φ0 have a correlation of {covariance[example_psi_phi0]:.2f}, which
        only {covariance[percent_angles_as_strong]:.0f}% of draws reach. The average over all draws is {correlation_psi_phi0:.2f}.
  alt:
    - Four contour plots, two for each injected signal.
    - if: covariance.second_h0_cosiota < -0.8 and covariance.second_psi_phi0 < -0.8
      say: The two on the right are thin, falling ridges.
fig6_covariance_no_signal:
  label: "6"
  notebook: covariance
  plain:
    - The posterior when there is no signal.
    - if: no_signal_correlation.value < -0.1
      say: A large amplitude remains possible only if the star is seen edge-on (cos ι = 0), because it then sends us the least power.
  caption: >-
    With no signal: (a) equally spaced contours of the posterior of h0 and cos ι, for one noise draw; (b) the marginal
    posterior of cos ι, averaged over draws.
  alt:
    - Contours in h0 and cos ι, beside the mean density of cos ι.
    - if: no_signal_excess.value < 0
      say: That density is higher at 0 than at ±1.
covariance_scan:
  label: A
  notebook: covariance
  caption: >-
    The correlations for signals of three amplitudes, against the star's true cos ι. Each point is a mean over noise
    draws. The grey band is at the cos ι of the paper's example. The horizontal lines are our thresholds for “strong”:
    −0.5, and a quarter of the variance.
  alt:
    - Three panels against cos ι, with a curve for each amplitude.
    - if: covariance.strong_from_cosiota < 1
      say: Both correlations fall towards −1 as cos ι grows.
calibration_pp:
  label: B
  notebook: calibration
  caption: >-
    A test of the error bars, called a P-P plot. For each level p, the true value should lie in the lowest fraction p
    of the posterior in a fraction p of the trials. Each curve is the fraction found minus p, and so should stay near zero. The bands are the 1, 2 and 3σ ranges that chance allows. In (b),
    “adaptive” chunks follow a changing noise level. Panel (c) has a wrong noise level, and must fail.
  alt:
    - Three panels of curves, against grey bands about zero.
    - if: pp_student.agrees and pp_gaussian.agrees and control_fails.agrees
      say: Only in the third does a curve leave the bands far behind.
end_to_end_recovery:
  label: C
  notebook: end_to_end
  caption: "Left: B_k from simulated strain, with the injected signal as lines. Right: the posterior, with the injection marked."
  alt: Noisy points that follow two slow curves over a day, beside two sets of contours with the injected values marked.
robustness:
  label: D
  notebook: readings
  caption: >-
    The paper's numbers under {readings[count]:.0f} readings of the paper. Each column is one reading, and the dots at the foot give its
    choices. The shaded column is our default. A dashed line is the paper's value, or our threshold for a strong correlation. Each point
    is marked by whether it is within our tolerance of that line, and bars are one standard error. A result outside its tolerance is
    not contradicted if it holds in a weaker form, as Eq. 26 does within 3.5%. This is the stored result of “make robustness”.
  alt: A stack of panels, one for each of the paper's numbers, above a grid of dots that gives each column's likelihood, detector and declination.
end_to_end_delays:
  label: E
  notebook: end_to_end
  caption: >-
    Left: the solar system's delays for PSR J1939+2134 at H1. Right: the worst loss of amplitude if one is left out.
    The Shapiro delay is small here because this pulsar is far from the ecliptic.
  alt: Three delays over a year, beside the loss against the length of the observation. Without the Einstein delay it nears one.
mesh:
  label: F
  notebook: mesh
  caption: >-
    The mean limit when the original code's rule for the cumulative distribution is applied on a mesh in h0 that starts
    at zero. The mesh behind the paper's Fig. 1 is not known, so every one that we tried is shown. In the shaded
    region the mesh also cuts off the posterior.
  alt: Two panels of the mean limit against the end of the mesh. Each curve is for one number of nodes, and a band marks 10.8.
audit:
  label: G
  notebook: audit
  caption: >-
    The audit. Each point is the difference between the library's number and the page's, from the same data. The
    grey bands are the tolerances, and a point outside them fails the build.
  alt: Five strips of points, one for each of Figures 1, 2, 4, 5 and 6, against grey bands of tolerance.
calibration_noise:
  label: H
  notebook: calibration
  caption: >-
    (a, b) Student-t against the Gaussian likelihood with one σ, taken from the median or the r.m.s., in noise that drifts
    or has glitches. (c) The limit for each chunk length, relative to knowing every σ_k.
  alt: Three panels of points with error bars, for each analysis's coverage and width, and for each length of chunk.
calibration_declination:
  label: I
  notebook: calibration
  caption: The mean limit against declination. The lines are the inverse r.m.s. antenna pattern, with one common scale.
  alt: Points with error bars for three sites, each with a curve. The curves of G1 and H1 fall towards the pole; that of L1 is nearly level.
uncertain_phase:
  label: J
  notebook: uncertain_phase
  caption: >-
    The cost of an uncertain frequency, on simulated noise. (a) The posterior of h0 for one draw, with a known phase and
    marginalised over N independent templates in frequency. (b) The 95% limit against N, over the mean limit for a known phase.
  alt: Posteriors of h0 for a known phase and for two numbers of templates, beside the limit against that number.
o1_crab:
  label: K
  notebook: o1
  caption: "Left: the daily noise level near the Crab pulsar's frequency in O1. Right: the posterior of its amplitude."
  alt: Daily noise levels for H1 and L1 over four months, beside three posteriors that all peak at zero amplitude.
o1_injection:
  label: L
  notebook: o1
  caption: The posterior of hardware injection 8 from H1 and L1 together, with the intended values marked.
  alt: A corner plot of four parameters. The intended values lie within the contours, but for the phase, which is just outside.
coherence:
  label: M
  notebook: network
  caption: >-
    (a) A signal in both H1 and L1, and (b) the same signal in H1 alone, as an instrumental line might be. The odds are
    those of one coherent signal against noise or an unrelated signal in each detector.
  alt: Two panels, each with the posteriors of h0 from H1, from L1 and from both.
end_to_end_stages:
  label: N
  notebook: end_to_end
  caption: >-
    Spectra of simulated strain at each stage of the heterodyne. The signal is ten times louder in (a) to (c) than in (d).
  alt: Four spectra of ever narrower bands. The signal's line moves from 60 Hz to zero, and the filter removes all else.
