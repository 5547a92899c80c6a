# Every figure, in reading order. Numbers are the paper's figures, and letters ours. All of it is plain text.
#
#   label, notebook  The figure's number or letter, and the notebook that draws it. The audit is a script, and has none.
#   caption, alt     Its caption, and a description for those who cannot see it.
#   plain            For the paper's six: what it shows, for a reader who has not seen the paper.
#   untypical        For one noise draw: a `remark`, which is added if the notebook's value `share` is under 25%.

fig1_sensitivity:
  label: "1"
  notebook: sensitivity
  plain: >-
    With no signal, a search ends in an upper limit. The limit varies by a factor of about three from one search to
    the next, and its mean is close to the paper's.
  caption: >-
    The 95% limits h95 from simulated searches of pure noise, for sources spread evenly over the sky and detectors at
    three sites. Sn is the noise's power spectral density, and T the length of the observation.
  alt: >-
    A histogram of upper limits that rises steeply from 6, peaks near 9 and has a long tail beyond 20.
fig2_network:
  label: "2"
  notebook: network
  plain: >-
    On average, four detectors together give half the limit of one (right). The left panel is a single simulated
    search.
  caption: >-
    (a) Posteriors of h0 from four detectors with equal noise and no signal, singly and jointly. (b) The
    limits from many such draws, for sources all over the sky, with the paper's values. Panel (a) is one draw of the noise.
  untypical:
    share: percent_joint_above_example
    remark: >-
      Its joint posterior peaks away from zero, which looks like a detection, but it is pure noise. We show the first draw
      that our seed gave, and it is untypical: only {network[percent_joint_above_example]:.0f}% of draws give so high a joint limit.
  alt: >-
    Five posteriors of h0 from one draw, beside five violin plots that each contain the paper's value.
fig3_noise_series:
  label: "3"
  notebook: modulation
  plain: Simulated data with steady noise (top), and with noise that is very loud for half of the time (bottom).
  caption: Four hours of |B_k| with steady noise, and with noise that switches level every half hour. The line is σ_k.
  alt: Two time series on a logarithmic scale. The first is level; the second is a square wave between a loud and a quiet level.
fig4_noise_posteriors:
  label: "4"
  notebook: modulation
  plain: >-
    The method gives the loud half of the data no weight, so the quiet half sets the limit. The quieter that half,
    the narrower the posterior. Here the paper quotes 66% limits, and ours land beside them.
  caption: >-
    The posterior of h0 in steady noise, and in two kinds of alternating noise. As in the paper, each curve is an
    average over 100 draws. Our quoted limits use more draws, and so differ slightly from these lines.
  alt: Three curves that fall from h0 = 0, each narrower than the last, with our 66% limits close to the paper's.
fig5_covariance:
  label: "5"
  notebook: covariance
  plain: >-
    Some parameters can stand in for each other, which stretches the posterior into a ridge. On the left is our
    rerun of the paper's faint example. On the right is a louder signal, from a star that is less edge-on.
  caption: >-
    Joint posteriors of h0 and cos ι (top), and of φ0 and ψ (bottom), with equally spaced contours. Left: the
    paper's example. Right: a louder signal, from a star that is less edge-on. The cross marks the simulated, or
    injected, values.
  untypical:
    share: percent_angles_as_strong
    remark: >-
      Our draw of the noise on the left is untypical. Its ψ and φ0 have a correlation of {covariance[example_psi_phi0]:.2f}, which
      only {covariance[percent_angles_as_strong]:.0f}% of draws reach. The average over all draws is {correlation_psi_phi0:.2f}.
  alt: Four contour plots. The two for the paper's injection are broad; the two for the louder signal are thinner, falling ridges.
covariance_scan:
  label: A
  notebook: covariance
  caption: >-
    The correlations for signals of three amplitudes, against the star's true cos ι. Each point is a mean over noise
    draws. The paper's example is the circle in the grey band. The horizontal lines are our thresholds for “strong”:
    −0.5, and a quarter of the variance.
  alt: Both correlations fall from about zero towards −1, and the explained variance rises, as cos ι grows, at every loudness.
fig6_covariance_no_signal:
  label: "6"
  notebook: covariance
  plain: >-
    With no signal, a large amplitude remains possible only if the star is seen edge-on (cos ι = 0), because it then
    sends us the least power.
  caption: >-
    With no signal: (a) equally spaced contours of the posterior of h0 and cos ι, for one noise draw; (b) the marginal
    posterior of cos ι, averaged over draws.
  alt: Contours that reach furthest in h0 near cos ι = 0, beside a mean density of cos ι that peaks at 0 and is least at ±1.
calibration_pp:
  label: B
  notebook: calibration
  caption: >-
    A test of the error bars, called a P-P plot. A fraction p of the true values should fall below the posterior's
    quantile p, and each curve shows the excess. The bands are the 1, 2 and 3σ ranges that chance allows. In (b),
    “adaptive” chunks follow a changing noise level. Panel (c) has a wrong noise level, and must fail.
  alt: In two panels the curves wander about zero within grey bands. In the third the curve leaves them far behind.
end_to_end_recovery:
  label: C
  notebook: end_to_end
  caption: "Left: B_k from simulated strain, with the injected signal as lines. Right: the posterior, with the injection marked."
  alt: Noisy points that follow two slow curves over a day, beside two small sets of contours around the injected values.
end_to_end_delays:
  label: D
  notebook: end_to_end
  caption: >-
    Left: the solar system's delays for PSR J1939+2134 at H1. Right: the worst loss of amplitude if one is left out.
    The Shapiro delay is small here because this pulsar is far from the ecliptic.
  alt: Three delays over a year, beside the loss against the length of the observation. Without the Einstein delay it nears one.
mesh:
  label: E
  notebook: mesh
  caption: >-
    The mean limit when the original code's rule for the cumulative distribution is applied on a mesh in h0 that starts
    at zero. The mesh behind the paper's Fig. 1 is not known, so every one that we tried is shown. In the shaded
    region the mesh also cuts off the posterior.
  alt: Two panels of the mean limit against the end of the mesh. Each curve is an arch below the value with no mesh; several cross 10.8.
audit:
  label: F
  notebook: audit
  caption: >-
    The audit. Each point is the difference between the library's number and the page's, from the same data. The
    grey bands are the tolerances, and a point outside them fails the build.
  alt: Five strips of points, one for each of Figures 1, 2, 4, 5 and 6, against grey bands of tolerance.
calibration_noise:
  label: G
  notebook: calibration
  caption: >-
    (a, b) Student-t against the Gaussian likelihood with one σ, taken from the median or the r.m.s., in noise that drifts
    or has glitches. (c) The limit for each chunk length, relative to knowing every σ_k.
  alt: Student-t keeps 90% coverage with narrow intervals, where each Gaussian choice loses one or the other.
calibration_declination:
  label: H
  notebook: calibration
  caption: The mean limit against declination. The lines are the inverse r.m.s. antenna pattern, with one common scale.
  alt: Points with error bars for three sites, each following its curve. Those of G1 and H1 fall towards the pole; that of L1 is nearly level.
uncertain_phase:
  label: I
  notebook: uncertain_phase
  caption: >-
    The cost of an uncertain frequency, on simulated noise. (a) The posterior of h0 for one draw, with a known phase and
    marginalised over N independent templates in frequency. (b) The 95% limit against N, over the mean limit for a known phase.
  alt: Posteriors of h0 that widen as the number of templates grows, beside a limit that rises slowly with its logarithm.
o1_crab:
  label: J
  notebook: o1
  caption: "Left: the daily noise level near the Crab pulsar's frequency in O1. Right: the posterior of its amplitude."
  alt: Daily noise levels for H1 and L1 over four months, beside three posteriors that all peak at zero amplitude.
o1_injection:
  label: K
  notebook: o1
  caption: The posterior of hardware injection 8 from H1 and L1 together, with the intended values marked.
  alt: A corner plot of four parameters. The intended values lie within the contours, but for the phase, which is just outside.
coherence:
  label: L
  notebook: network
  caption: >-
    (a) A signal in both H1 and L1, and (b) the same signal in H1 alone, as an instrumental line might be. The odds are
    those of one coherent signal against noise or an unrelated signal in each detector.
  alt: On the left the two detectors' posteriors overlap. On the right H1's peaks away from zero and L1's at zero.
end_to_end_stages:
  label: M
  notebook: end_to_end
  caption: >-
    Spectra of simulated strain at each stage of the heterodyne. The signal is ten times louder in (a) to (c) than in (d).
  alt: Four spectra of ever narrower bands. The signal's line moves from 60 Hz to zero, and the filter removes all else.
