#import "results.typ": *

= Every statement, and its grade <grades>

We listed each distinct statement in the paper that a computation can check, #statements.len() in all (Table 4). We left out
definitions, opinions and statements about other work. Each statement has one or more numerical tests, which give it one of these grades:

#block(breakable: false, terms(
  ..results.grades.pairs().filter(((grade, _)) => statements.any(entry => entry.grade == grade)).map(((grade, meaning)) => terms.item(upper(grade.first()) + grade.slice(1), meaning)),
))

Where the paper gives a number, we allow for its rounding and for the central 99% of its own sampling error. Where the paper
uses words, we had to choose numbers:

#align(center, block(breakable: false, ruled-table(
  ([The paper's word], [Our threshold]),
  (
    ([about], [within 10%]),
    ([insignificant], [under 5% of an amplitude or a limit]),
    ([a strong correlation; a visible one], [a coefficient beyond 0.5; one beyond 0.1]),
    ([contributes strongly to a width], [at least a quarter of the variance]),
    ([a factor of two], [1.5 to 2.5]),
    ([occasionally], [in under a quarter of the draws]),
    ([skewed], [a skewness of the deciles above 0.1]),
  ),
)))

We knew the results when we chose these thresholds. So Table 4 gives our numbers too, for readers who would draw the lines
elsewhere.

The error of our own simulation never widens a tolerance. A test of words is inconclusive if our value is within 3.5 standard errors
of the threshold. A test of a number is inconclusive if 3.5 standard errors exceed its tolerance. We checked that the tests can fail by planting errors in our code: a noise level wrong by $sqrt(2)$, a detector left
out, a prior uniform in $iota$, and identical sites. Each error turns a grade to “contradicted”.

One further slip is only of wording, and is not graded. After Equation 21, the paper says that Equation 19 gives a product of two
factors, but it gives only the second.

#block(sticky: true, above: 1.2em, text(size: 9pt)[
  *Table 4.* Each checkable statement of the paper, in our words. A number after ± is the standard error of our simulation.
])

// Each kind of statement has a table of its own, whose header cannot be stranded at the foot of a page.
#for (heading, group) in results.statements_by_kind {
  ruled-table(
    ([Section], [The paper says], [We find], [What would fail], [Grade]),
    group.map(entry => (
      [#entry.section, #entry.place],
      notation(entry.statement),
      notation(entry.finding),
      notation(entry.would_fail),
      entry.grade,
    )),
    title: (table.cell(colspan: 5, fill: luma(240), strong(heading)),),
    columns: (1.45cm, 1fr, 1.5fr, 1fr, 1.75cm),
    size: 8pt,
    gap: 3.6pt,
  )
}
