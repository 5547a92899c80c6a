#import "results.typ": *

= Introduction

A pulsar is a spinning neutron star whose radio beam sweeps across the Earth. If the star is not symmetric about its spin
axis, it also radiates a gravitational wave at twice its rotation frequency. That wave is far weaker than a detector's noise.
But radio timing predicts the wave's phase, so weeks of data can be added up coherently.

Dupuis and Woan @dupuis2005 set out a Bayesian method for that search. Its descendants are still used on LIGO's data
@lalsuite @cwinpy. Their paper, which we call "the paper", derives the method and then tests it on simulated data in six
figures.

*#story.verdict* #story.evidence #story.readings #story.audit Table 1 sets the paper's main numbers beside ours.

#captioned(
  1,
  [The paper's main numbers, and ours. #notation(story.table_note)],
  ruled-table(story.table.first(), story.table.slice(1)),
)

This is what differed:

#for difference in story.differences [
  - #notation(difference)
]

Some of the paper's statements are in words, such as “strongly correlated”. We chose thresholds for those words, and for the weaker forms,
after seeing our results. @grades lists them.

*What we worked from.* We had only the paper's LaTeX source, with its captions. We have never seen its figures, or the text
as the journal printed it, and we have not contacted the authors. So we claim only that our figures follow its captions. We
used none of the authors' code, and read it only to ask why our sensitivity differs from theirs.

Equations, and Figures 1 to 6, keep the paper's numbering in this report. Figures with letters, and all tables, are our own.
Sections with Roman numerals are the paper's.
