#import "results.typ": *

= Beyond the paper

== Checks of our own code <own-checks>

Every build gives the page the very data behind the first trials of each figure, and stops if the page and the package
disagree (#fig("audit")). Shared data would hide a fault in the simulator. So the audit also compares the package's signal with the page's, and
its noise with Eq.~18 (Table 6).

#result-figure("audit")

#result-table(6, "audit", "audit")

Table 7 lists the other checks that test our code and not the paper. They do not count towards any grade.

#captioned(
  7,
  [Checks of our own code. A KS distance is the Kolmogorov-Smirnov statistic of a curve in #fig("calibration_pp").],
  ruled-table(
    ([Check], [Ours], [Criterion], [Verdict]),
    results.checks.map(entry => (entry.statement, entry.ours_text, entry.criterion, entry.verdict).map(notation)),
    size: 8pt,
  ),
)

== Noise that misbehaves

#fig("calibration_noise") sets the Student-t likelihood against a Gaussian likelihood with one $sigma$ for the whole run.
 The paper's own Gaussian analysis was better than that, since it estimated $sigma_k$ every minute.

Suppose that one sample in a hundred is a loud glitch. Student-t's 90% intervals then hold the true amplitude in
#percent-value("calibration", "glitchy_inside_student") of #parameter("calibration", "trials") trials. The Gaussian likelihood
manages #percent-value("calibration", "glitchy_inside_median") if it is given the typical $sigma$. Given the r.m.s. as $sigma$,
it reaches #percent-value("calibration", "glitchy_inside_rms"), and its intervals are
#fixed(raw-value("calibration", "glitchy_width_rms") / raw-value("calibration", "glitchy_width_student"), 1) times as wide.

The length of a chunk has a cost at each extreme. Against a known noise level, chunks of 5 samples multiply the limit in steady noise by
#value("calibration", "steady_cost_5", 2) ± #value("calibration", "steady_cost_5_error", 2). Chunks of a day multiply it in
drifting noise by #value("calibration", "drifting_cost_1440", 1). For our default of 30, the two factors are
#value("calibration", "steady_cost_30", 2) and #value("calibration", "drifting_cost_30", 2).

#result-figure("calibration_noise")

== Why limits vary

#if raw-value("calibration", "spread_from_noise") > raw-value("calibration", "spread_from_sky") [
  Most of the spread in Figure 1 is the luck of the noise.
]
The noise contributes a standard deviation of #value("calibration", "spread_from_noise", 1). The source's declination and the detector's site contribute
#value("calibration", "spread_from_sky", 1). Over whole days, the mean limit should be inversely proportional to the site's r.m.s.
antenna pattern at that declination (#fig("calibration_declination")).

#result-figure("calibration_declination", width: 50%)

== An uncertain frequency

The paper takes the signal's phase as known. If the frequency is uncertain, the search must try many frequencies, or
_templates_. #fig("uncertain_phase") shows what that does to the limit. With
#value("uncertain_phase", "most_templates", 0) independent templates, the limit is #value("uncertain_phase", "growth", 2) ±
#value("uncertain_phase", "growth_error", 2) times the limit for a known phase, from
#value("uncertain_phase", "trials", 0) noise draws.

#result-figure("uncertain_phase", width: 88%)
