%YAML 1.1
---
# For a CODECHECK: run `make`, which recreates every file in the manifest.
# The checker adds the keys `codechecker` and `report`.
version: https://codecheck.org.uk/spec/config/1.0/

manifest:
  - file: results/figures/fig1_sensitivity.pdf
    comment: Figure 1, the upper limits from pure noise
  - file: results/figures/fig2_network.pdf
    comment: Figure 2, a network of four detectors
  - file: results/figures/fig3_noise_series.pdf
    comment: Figure 3, steady and alternating noise
  - file: results/figures/fig4_noise_posteriors.pdf
    comment: Figure 4, the posteriors in that noise
  - file: results/figures/fig5_covariance.pdf
    comment: Figure 5, correlated parameters
  - file: results/figures/fig6_covariance_no_signal.pdf
    comment: Figure 6, the same with no signal
  - file: results/figures/audit.pdf
    comment: The library against lib/one_page.py, on the data of those figures
  - file: results/figures/robustness.pdf
    comment: The paper's numbers under other readings, drawn from a stored file that `make robustness` checks
  - file: results/statements.json
    comment: The grade of each of the original paper's statements
  - file: results/paper.pdf
    comment: The replication report, with all of its other figures and tables

paper:
  title: "[Re] Bayesian estimation of pulsar parameters from gravitational wave data"
  authors:
    - name: The cwbayes developers
