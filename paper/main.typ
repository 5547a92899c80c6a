#import "results.typ": *

#let title = [\[Re\] Bayesian estimation of pulsar parameters from gravitational wave data]
#let theirs = claims.filter(entry => entry not in notebooks.calibration.claims)
#set document(title: title, author: "The cwbayes developers", date: none)
#set page(paper: "a4", margin: (x: 2.5cm, y: 2.4cm), numbering: "1")
#set text(size: 10.5pt, lang: "en", region: "gb")
#set par(justify: true, leading: 0.58em, spacing: 0.95em)
#set heading(numbering: "1.1")
#show heading: set block(above: 1.3em, below: 0.7em)
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 2): set text(size: 11pt)
#show figure.caption: caption => align(left, text(size: 9pt, caption))
#show raw: set text(size: 1.05em)

#text(size: 16pt, weight: "bold", hyphenate: false, par(justify: false, title))
The cwbayes developers #h(1fr) cwbayes #results.version, seed #parameter("sensitivity", "seed")

#block(fill: luma(245), inset: 9pt, width: 100%)[
  *Abstract.* Dupuis and Woan (2005) set out the time-domain Bayesian search for gravitational waves from known pulsars.
  We implemented it anew from their description, from raw strain to upper limit, and regenerated all six figures. The
  mean 95% limit is #ours("sensitivity_mean") times $sqrt(S_n\/T)$, or #ours("sensitivity_gaussian") if the noise level
  is known, against their $10.8 plus.minus 0.2$; the first differs from their central value by
  #fixed(100 * (claim("sensitivity_mean").ours / 10.8 - 1), 0)%. Of their #theirs.len() claims,
  #theirs.filter(entry => entry.verdict == "agrees").len() hold by our criteria. We list five slips
  in the original, none of which changes its conclusions. We also show what it does not: that the posteriors are
  calibrated in all four parameters, by P-P plots of #parameter("calibration", "injections") injections. One command, `make`, rebuilds this report and every number in it.
]

#include "method.typ"
#include "replication.typ"
#include "extensions.typ"

#place.flush()

= Conclusion

The method can be rebuilt from the paper alone, given the corrections of @slips and the choices of @choices, and it
performs as its authors said. Table 1 has the verdicts. To check them, `make verify` compares a rerun with the stored
numbers, and `make verify SEED=7` does so statistically with fresh noise.

#heading(numbering: none)[Reference]

R. J. Dupuis and G. Woan, “Bayesian estimation of pulsar parameters from gravitational wave data”, Phys. Rev. D *72*,
102002 (2005).
