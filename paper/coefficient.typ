#import "results.typ": *

= Where the paper's 10.8 may come from <why>

*How we computed the mean.* The Gaussian likelihood depends on the noise only through two complex sums, whose distribution is
known. We integrate the limit over that distribution with quasi-random points, which gives its mean as #ours("sensitivity_exact"). For
Student-t we add a small correction: the mean difference between each simulated Student-t limit and a Gaussian one from the same noise.

*The original code.* Dupuis's code of 2004 survives in LALSuite's history @original-code. It evaluates the posterior on a mesh
of values of $h_0$, which has 101 nodes in its example. The file `FitToPulsar.c` then takes the probability below a node to be the
sum up to and including that node. That rule counts half a step too much, and so lowers the limit by about half a step.

The mesh behind the paper's Figure 1 is not recorded, so #fig("mesh") shows every mesh that we tried. With 101 nodes and either likelihood, the mean limit
ranges from #value("mesh", "lowest_101", 2) to #value("mesh", "highest_101", 2)#if raw-value("mesh", "lowest_101") < 10.8 and raw-value("mesh", "highest_101") > 10.8 [, which includes 10.8].

#result-figure("mesh", width: 92%)

We think this rule the likeliest cause, because it is the only candidate with evidence in the code. But a range so wide would
fit many values, and we do not know that this version of the code made the figure. Table 5 shows other choices that lower the mean, such as
a prior that ends too soon, or sources spread evenly in declination. No grade rests on any of these explanations.

#result-table(5, "mesh", "candidates")

*An earlier value.* Pitkin's thesis @pitkin-thesis records that Dupuis's own thesis gave the coefficient as 15.3, and that the
paper corrected it for an error in the definition of $S_n$. Since $15.3\/sqrt(2) = 10.82$, the paper's value may have been
rescaled from the earlier simulation. We have not seen Dupuis's thesis.
