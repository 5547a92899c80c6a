#import "results.typ": *

#let title = [\[Re\] Bayesian estimation of pulsar parameters from gravitational wave data]
#let has-real-data = "o1" in notebooks and "validation" in notebooks.o1.tables
#set document(title: title, author: "The cwbayes developers", date: none)
#set page(paper: "a4", margin: (x: 2.5cm, y: 2.4cm), numbering: "1")
#set text(size: 10.5pt, lang: "en", region: "gb")
#set par(justify: true, leading: 0.58em, spacing: 0.95em)
#set heading(numbering: "1.1")
#show heading: set block(above: 1.3em, below: 0.7em)
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 2): set text(size: 11pt)
#show figure: set block(above: 1.2em, below: 1.4em)
#show figure.caption: caption => align(left, text(size: 9pt, caption))
#show link: set text(fill: rgb("#005a8d"))
#show raw: set text(size: 1.05em)

#text(size: 16pt, weight: "bold", hyphenate: false, par(justify: false, title))
The cwbayes developers #h(1fr) cwbayes #results.version, seed #parameter("sensitivity", "seed")

#block(fill: luma(245), inset: 9pt, width: 100%)[
  *Abstract.* #story.summary *#story.verdict* #story.evidence #story.readings
  #if graded("sensitivity", "qualified") and raw-value("sensitivity", "percent_excess") > 0 [
    Our mean upper limit is #value("sensitivity", "percent_excess", 0)% above the paper's.
  ]
  #if graded("covariance", "qualified") and graded("covariance_width", "qualified") [
    Two of its statements about correlated parameters depend on the star's orientation.
  ]
  #story.differences.last() One command, `make`, repeats all of our simulations.
]

#include "introduction.typ"
#include "method.typ"
#include "replication.typ"
#include "readings.typ"
#include "corrections.typ"

= Conclusion

*#story.verdict*
#if story.replicates [
  @readings says which choices matter. The method can be rebuilt from its text, given the corrections of @corrections and the choices of @choices, and we found no fault in
  the method itself.
]
Averaged over the sky and the sites, the mean upper limit is #fixed(claim("sensitivity_coefficient").ours, 1) $sqrt(S_n\/T)$ with
#likelihood-of("sensitivity").
#if graded("einstein_delay", "contradicted") [The Einstein delay cannot be neglected.]

To check our work, read the page in `notebooks/walkthrough/one_page.ipynb`, which sets its code beside the paper's equations. Then run `make` in a copy of the cwbayes repository. It needs Python 3.11 to 3.13, installs the rest, and takes a few minutes. `make verify` then compares your numbers
with ours, and `make verify SEED=7` does so with fresh noise. The file `report.html` links each statement to its figure,
notebook, function and test.
#if not has-real-data [The command `make o1` adds a section on real LIGO data @gwosc to this report.]

#counter(heading).update(0)
#set heading(numbering: "A.1", supplement: [Appendix])
#show heading.where(level: 1): it => block(sticky: true)[Appendix #counter(heading).display("A"). #it.body]

#include "statements.typ"
#include "coefficient.typ"
#include "extensions.typ"
#if has-real-data { include "real_data.typ" }

#place.flush()
= Provenance

#block(breakable: false, {
  set par(justify: false)
  terms(..results.provenance.map(((name, words)) => terms.item(name, words)))
})

#v(0.8em)
#set text(size: 9pt)
#show heading.where(level: 1): it => block(sticky: true, it.body)
#bibliography("references.yaml", title: "References", style: "american-physics-society")
