#import "results.typ": *

#place.flush()
= How much the verdict depends on our choices <readings>

#story.about_readings #fig("robustness") shows the paper's numbers under each reading, and Table 3 the grades that change. This section
gives the stored result of `make robustness`, which a plain `make` does not repeat.

#for finding in story.reading_findings [
  - #notation(finding)
]

#result-table(3, "readings", "readings")

#result-figure("robustness", width: 100%)

Readings share a simulation where a choice can make no difference, or very little. Figures 1 and 2 take their sources from the whole sky, so we
vary only their likelihood. Figures 5 and 6 have steady noise, so we vary only their detector and declination. Figure 4 is simulated afresh for
every reading. A southern source gives the same results as its mirror image in the north. The recovery of simulated signals is not graded again.
