#import "results.typ": *

= The paper's results

The paper's simulated searches are ten days long, and most have noise with $sigma = 1$. Ours are the same, unless Table 4 marks a result
“not comparable”. Below, ± gives the standard error of our result.

== Sensitivity (Equation 26 and Figure 1)

#let excess = raw-value("sensitivity", "percent_excess")
#let is-too-high = disagrees("sensitivity_coefficient") and excess > 0

#if is-too-high [Our mean upper limit is #fixed(excess, 0)% above the paper's.]
The paper simulated 4000 searches of pure noise, and found the mean upper limit to be
#original(26, $chevron.l h_95 chevron.r = (10.8 plus.minus 0.2) sqrt(S_n \/ T).$)
Here $T$ is the length of the observation, and $S_n$ is the noise's one-sided power spectral density. For one sample in each
$Delta t = 60$ s, $S_n = 4 sigma^2 Delta t$. The paper's $plus.minus 0.2$ is the variation from one detector's site to another. It is not an
error on the mean.

#fig("fig1_sensitivity") repeats that experiment with #likelihood-of("sensitivity").
#if agrees("sensitivity_skew") [The distribution is skewed, as the paper says.]
A limit is over twice the mean in #value("sensitivity", "percent_over_twice_mean", 1)% of the searches.

#result-figure("fig1_sensitivity", width: 56%)

Our #parameter("sensitivity", "trials") searches give a mean of #ours("sensitivity_mean"). For a sharper test, we also computed the mean by
numerical integration (@why). Table 2 gives the result: #fixed(claim("sensitivity_student").ours, 2) with the Student-t likelihood, and
#fixed(claim("sensitivity_exact").ours, 2) with the Gaussian one. The sites vary by
±#fixed(claim("sensitivity_site_range").ours, 2)#if agrees("sensitivity_site_range") [, as the paper says].

#result-table(2, "sensitivity", "coefficient")

#if is-too-high and disagrees("sensitivity_exact") and disagrees("sensitivity_student") [
  Our two means are #value("sensitivity", "percent_excess_student", 1)% and
  #value("sensitivity", "percent_excess_gaussian", 1)% above 10.8. After allowing for rounding, those differences are
  #value("sensitivity", "paper_errors_student", 1) and #value("sensitivity", "paper_errors_gaussian", 1) times the standard error
  of the paper's 4000 trials, so chance is an unlikely cause. The authors' surviving code adds up the posterior's probability in coarse steps,
  which lowers a limit slightly and may be the cause. @why gives the evidence, which falls short of proof.
]

== A network of detectors (Figure 2)

Four equal detectors lower the limit by a factor of #ours("network_gain"), where the paper expects about 2
(#fig("fig2_network")). The paper warns that a single detector occasionally gives a lower limit than the whole network. That
happens in #fixed(100 * claim("network_beaten").ours, 1)% of our #parameter("network", "trials") draws.

#result-figure("fig2_network", width: 95%)

The limits that the paper quotes come from one draw, so we can only ask whether they are plausible. Its four single limits
average 0.155, and #value("network", "percent_average_below_paper", 0)% of our draws are as low. Its joint limit is 0.08, and
#value("network", "percent_joint_below_paper", 0)% of our draws are as low.

The paper also says that a network of very unequal detectors reduces to the best of them.
#if graded("unequal_detectors", "reproduced") [It does.]
A second detector with five times the noise changes a limit by #value("network", "percent_change_at_ratio_5", 0)% on average. With ten times
the noise the change is #value("network", "percent_change_at_ratio_10", 0)%, and with twenty times it is
#value("network", "percent_change_at_ratio_20", 0)%.

== Noise that changes (Figures 3 and 4)

#if graded("loud_half", "reproduced") [Loud stretches of the data get almost no weight, as the paper says.]
The test compares steady noise with two kinds that switch every half hour between very loud and very quiet. #fig("fig3_noise_series") shows the
first kind. The quiet halves have $1\/(2 sqrt(2))$ and $1\/(5 sqrt(2))$ of the steady noise. If they alone count, the posterior should be narrower than for
steady noise by factors of 2 and 5.

The paper's Section V C names no likelihood. With #likelihood-of("modulation"), we find factors of #ours("narrowing_case_2") and
#ours("narrowing_case_3") (#fig("fig4_noise_posteriors")). The paper measures each width by the 66% upper limit, and has 0.095, 0.047 and 0.019.
Ours are #ours("limit_66_case_1"), #ours("limit_66_case_2") and #ours("limit_66_case_3"). These limits depend on the choice of source and site.

#place(auto, float: true, grid(
  columns: 2,
  gutter: 14pt,
  align: top,
  result-figure("fig3_noise_series", placement: none), result-figure("fig4_noise_posteriors", placement: none),
))

== Correlated parameters (Figures 5 and 6)

#let strong-from = raw-value("covariance", "strong_from_cosiota")
#let strength(id) = if agrees(id) [, which is strong] else if disagrees(id) [, which is not strong]

The paper says that $h_0$ and $cos iota$ are strongly anti-correlated, as are $psi$ and $phi.alt_0$.
#if strong-from < 0.5 [For most tilts both correlations are that large.]
Their sign depends on the sense of the star's spin, which is the sign of $cos iota$. For a star that spins the other way, both are positive.

We call a correlation coefficient strong if it is beyond $-0.5$. A star is equally loud at $cos iota$ and $-cos iota$, and a faint signal
may not reveal its sense of spin. So we grade the correlation of $h_0$ with $abs(cos iota)$, which is the measure that is kinder to the paper.

The paper's example is a faint signal from a star that is nearly edge-on: $h_0 = 0.25$ and $cos iota = 0.1$.
#if graded("covariance", "not comparable") [This run has changed that experiment.]
Our signal-to-noise ratio is #value("covariance", "paper_snr", 1). We cannot judge the single draw in the paper's figure, so we average over
#parameter("covariance", "trials") draws. The mean correlation of $h_0$ with $cos iota$ is
#ours("correlation_h0_cosiota")#strength("correlation_h0_cosiota"). With $abs(cos iota)$ it is
#ours("correlation_h0_abs_cosiota")#strength("correlation_h0_abs_cosiota"). That of $psi$ with $phi.alt_0$ is
#ours("correlation_psi_phi0")#strength("correlation_psi_phi0").

The source and site matter, and the paper gives neither. For G1 and a source near the celestial pole, about the most favourable choice, the
correlation of $psi$ with $phi.alt_0$ is #value("covariance", "favourable_psi_phi0", 2) ± #value("covariance", "favourable_psi_phi0_error", 2).
#fig("fig5_covariance") shows one draw of the example, beside a second signal.

#result-figure("fig5_covariance", width: 75%)

With no signal, the correlation between $h_0$ and $abs(cos iota)$ is #ours("no_signal_correlation") (#fig("fig6_covariance_no_signal")).
#if agrees("no_signal_correlation") [
  So a correlation remains, as the paper says. The reason is that a large $h_0$ can hide only in a star that sends us little power, which is
  one seen edge-on.
]

#result-figure("fig6_covariance_no_signal", width: 78%)

#fig("covariance_scan") follows the correlations as the star turns from edge-on.
#if strong-from < 1 [
  At every amplitude that we tried, both are strong from $cos iota = #strong-from$ upwards. Of randomly oriented stars,
  #fixed(100 * (1 - strong-from), 0)% have an $abs(cos iota)$ that large.
]

The paper adds that the unknown tilt widens the posterior of $h_0$, even for a loud signal. We measure that by the share of the variance of $h_0$
that knowing the tilt would remove. We count a share of 25% or more as large. The share is #percent("explained") for the signal on the left of
#fig("fig5_covariance"), and #percent("explained_inclined") for a loud signal with $cos iota = 0.7$. For the first signal made ten times louder, it is
#percent("explained_louder").
#if disagrees("explained_louder") [So a loud star that is nearly edge-on is an exception.]

#result-figure("covariance_scan")

== Recovering simulated signals (Section VI)

The paper concludes that its method retrieves the parameters of simulated signals.
#if graded("recovery", "reproduced") [It does, and its error bars are right too.]
We drew #parameter("calibration", "injections") signals from the prior, and analysed
#parameter("calibration", "days") days of data for each. The true amplitude fell below the 95% limit in
#percent("coverage_95", decimals: 1) of them.

#fig("calibration_pp") makes the same test at every level of probability, and for all four parameters.
#if agrees("pp_student") and agrees("pp_gaussian") [The curves stay near zero, as they should.]
In its last panel we gave the likelihood a wrong noise level on purpose.
#if agrees("control_fails") [That panel shows that the test can fail.]

#result-figure("calibration_pp")

Those simulations start from the $B_k$. We also ran the whole method on #parameter("end_to_end", "hours") hours of simulated
strain, with a signal-to-noise ratio of #value("end_to_end", "snr", 0) (#fig("end_to_end_recovery")). The recovered amplitude is
#value("end_to_end", "h0_over_injected", 2) times the true one, with a 90% interval of
±#value("end_to_end", "h0_half_interval", 2).

#result-figure("end_to_end_recovery")
