#import "results.typ": *

== Real data

#let o1(name, ..options) = scientific(raw-value("o1", name), ..options)

On real data, our results agree with those of LALSuite and of the later code CWInPy @cwinpy, once the data are cut into the same
chunks. The data are $B_k$ from O1, Advanced LIGO's first observing run. M. Pitkin made them from the strain that the Gravitational
Wave Open Science Center publishes @gwosc. They need a download, so `make o1` adds this section.

*The Crab pulsar* shows no signal (#fig("o1_crab")). The limit $h_95$ is #o1("crab_h95_H1") from H1, #o1("crab_h95_L1") from L1
and #o1("crab_h95") from both. At a distance of #value("o1", "crab_distance_kpc", 0) kpc, the star's ellipticity is then
below #o1("crab_ellipticity", decimals: 1). The limit is #percent-value("o1", "crab_spin_down_fraction") of the amplitude that
would explain the star's loss of spin.

#result-figure("o1_crab", width: 88%)

LALSuite and CWInPy find about $4.9 times 10^(-26)$ (Table 8). Most of the difference is in the chunks: theirs are far longer, and
run across gaps in the data. With chunks made by their rule we find #o1("crab_h0_peer_chunks"). To match their results
for test signal 3, and for 3A (the same data, aimed at the wrong place in the sky), we also had to cut outliers as CWInPy optionally does. We infer that they did so, but have not seen their settings.

#result-table(8, "o1", "validation")

*Hardware injections* are test signals that were made by pushing the detectors' mirrors. We recover injection 8 at
#o1("recovered_h0") ± #o1("half_90_h0", decimals: 1) (90%), where #o1("injected_h0") was intended. Injection 3 comes out at
#o1("third_h0"), where #o1("third_h0_injected") was intended. CWInPy finds that excess too.

Both injections lag their intended phase slightly, which we cannot explain. Injection 8 has
#value("o1", "recovered_phi0", 2) ± #value("o1", "half_90_phi0", 2) rad (90%), for an intended #value("o1", "injected_phi0", 2).
Injection 3 has #value("o1", "third_phi0_corrected", 2) rad, for an intended #value("o1", "third_phi0_injected", 2). That value
includes a correction of #value("o1", "ephemeris_rad", 3) rad, because its $B_k$ were made with the ephemeris DE200 @de200 and
the injection with DE405. These error bars allow for noise, but not for errors in the detectors' calibration.

*Precession.* Our antenna patterns, like LALSuite's, omit the precession of the Earth's axis since 2000. Including it would
change the Crab's limit by #value("o1", "precession_limit_percent", 1)%.
