# The replication in brief. The README, `make`, both reports and the site all tell it
# from this file, in this order. Fields in braces are numbers: see workflow/scripts/sentences.py.

summary: >-
  A spinning neutron star with a bump on it should send out a steady gravitational wave.
  Dupuis & Woan (2005) showed how to search a detector's data for that wave from a known
  pulsar, and how to set an upper limit on its amplitude if none is found. They tested
  the method on simulated data.

# The grades of the paper's results choose one of these. The counts follow it.
verdicts:
  replicates: The paper replicates.
  fails: Some of the paper's results do not replicate in this run.
  undecided: This run cannot judge the paper, since it has few trials or other parameters.

what_we_did: We rebuilt the method from the paper's text, and repeated its simulations.

# The audit's one sentence. Its two bounds are the worst differences, rounded up.
audit:
  agrees: >-
    A separate one-page program, given the same data in {trials} of our trials, matches our
    limits to {limits}% and our correlations to {correlations}.
  unresolved: Its grid was too coarse for {count} more.
  disagrees: A separate one-page program, given the same data, does not match our results.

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
