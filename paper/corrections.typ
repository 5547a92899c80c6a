#import "results.typ": *

= Corrections to the paper's text <corrections>

None of the corrections in this section changes a result of the paper.

== Which delays matter

#if ("roemer_size", "shapiro_size", "jupiter_size").all(agrees) [The paper gives the right size for each delay.]
#if graded("einstein_delay", "contradicted") [It misjudges the importance of one, the Einstein delay.]
We say that a delay
matters in practice if leaving it out loses 5% of the signal's amplitude. Our test case is PSR J1939+2134, whose signal would be at 1284 Hz
(#fig("end_to_end_delays")).

- *The Einstein delay* is called insignificant. Leaving it out loses up to
  #value("end_to_end", "einstein_percent_lost_in_ten_days", 0)% of the amplitude in ten days. The paper's equations do include it.
- *The Shapiro delay* is called important “in principle”. The paper claims no loss. For a source that passes behind the Sun, it moves
  the phase by #value("end_to_end", "shapiro_cycles", 2) cycles for a few days. Over a year that loses
  #value("end_to_end", "shapiro_percent_lost_on_the_ecliptic", 1)% of the amplitude.
- *The parallax* is called significant only for the closest sources, and again the paper claims no loss. It matters in practice within
  #value("end_to_end", "parallax_matters_within_pc", 0) parsecs. The closest pulsars are about 100 parsecs away.

#result-figure("end_to_end_delays", width: 88%)

#block(breakable: false)[
  == Misprints

  These are in the source that we had, and may have been corrected in print.

  #for entry in statements.filter(entry => entry.kind == "misprint") [
    + *Section #entry.section, #entry.place.* #notation(entry.slip)
  ]
]
