# The replication in brief. The README, `make`, both reports and the site all tell it
# from this file, in this order. Fields in braces are numbers: see workflow/scripts/sentences.py.

summary: >-
  A spinning neutron star with a bump on it should send out a steady gravitational wave.
  Dupuis & Woan (2005) showed how to search a detector's data for that wave from a known
  pulsar, and how to set an upper limit on its amplitude if none is found. They tested
  the method on simulated data.

# The grades of the paper's results choose one of these. The first three are for all, most or few of the other readings.
verdicts:
  replicates: The paper replicates.
  replicates_as_read: The paper replicates with our choices for what it leaves unsaid, but not with every choice.
  replicates_as_few_read: The paper replicates with our choices for what it leaves unsaid, but not with most others.
  fails: Some of the paper's results do not replicate in this run.
  undecided: This run cannot judge the paper, since it has few trials or other parameters.

what_we_did: We rebuilt the method from its text, and repeated its simulations.

# The result of `make robustness`. workflow/scripts/robustness_report.py uses all but the first two.
readings:
  count: >-
    Of the {readings[count]:.0f} sets of choices that we tried, {readings[fitting]:.0f} contradict nothing (a stored result).
  about: >-
    The paper does not name the detector or the source in most of its simulations. Nor does it say which of its two
    likelihoods they use. The Gaussian likelihood is told the noise level. The Student-t likelihood estimates that level
    within each chunk of data, and the paper gives no length for a chunk. A likelihood and a length make a noise model. We call one choice of noise model, detector and declination a
    reading of the paper. Ours has chunks of 30 samples, as the authors' surviving code does. We graded the paper's figures
    under other readings too, with the same criteria. A result is “qualified” if it holds only in a weaker form.
    The authors made just one set of choices, so a reading that
    contradicts their results is probably not theirs.
  fit: Of the {total} readings, {count} contradict none of the paper's results. Those all use {models}.
  none_exact: No reading reproduces every number as printed. Eq. 26 has {paper:g}, and the nearest that we come is {ours:.2f}.
  depends: Our grade for {title} depends on {choices}, and is {grades}.
  always: "Graded “{grade}” under every reading: {titles}."
  table_caption: >-
    The grades that depend on a choice. Each row covers every detector and declination that we tried, and the last column
    lists those for which no result is contradicted.

# The audit's one sentence. Its two bounds are the worst differences, rounded up.
audit:
  agrees: >-
    A separate one-page program, given the same data in {trials} of our trials, matches our
    limits to {limits}% and our correlations to {correlations}.
  unresolved: Its grid was too coarse for {count} more.

table:
  - [Where, What is measured, Paper, Ours]
  - [Eq. 26, "Mean 95% upper limit, relative to the noise", "10.8", "{sensitivity_coefficient:.2f}"]
  - [Fig. 2, "Gain in sensitivity from four detectors", "about 2", "{network_gain:.2f}"]
  - - Fig. 4
    - 66% upper limits in three kinds of noise
    - 0.095, 0.047, 0.019
    - "{limit_66_case_1:#.2g}, {limit_66_case_2:#.2g}, {limit_66_case_3:#.2g}"
  - - Fig. 5
    - Mean correlation of amplitude and tilt
    - strong
    - "{correlation_h0_cosiota:.2f}"
  - - Fig. 5
    - The same, ignoring the sense of spin
    - strong
    - "{correlation_h0_abs_cosiota:.2f}"
  - - Fig. 5
    - Mean correlation of polarisation and phase
    - strong
    - "{correlation_psi_phi0:.2f}"

table_note: >-
  Tilt is measured by cos ι, where ι is the angle of the star's spin axis to our line of sight.
  The sign of cos ι gives the sense of spin. We judge the paper by |cos ι|, which ignores that.
  Polarisation and phase are the wave's orientation and starting point. We count a size of over
  0.5 as strong. Both signed correlations change sign if the star spins the other way.

# What differed is each result's `in_short`, from statements.yaml, and then these. A remark
# on the method that is contradicted gets its own `in_short`, if it has one.
other_findings:
  misprints: Outside its results, we found {count} misprints, which change no result.
  remark: This run contradicts {title}.

# What a reader needs for the figures.
symbols: >-
  In the figures, h0 is the wave's amplitude and h95 its 95% upper limit. The angles ι, ψ
  and φ0 are the tilt, the polarisation and the phase. A star seen edge-on
  has cos ι = 0. A posterior is the probability of
  such a parameter, given the data. The data B_k are one complex number a minute, with noise of
  standard deviation σ. Sn is the noise's power spectral density, and T the observing
  time. G1, H1, H2 and L1 are detectors.
