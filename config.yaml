# The parameters of the figure notebooks: the paper's sizes for its figures, and more draws where a test needs them.
# workflow/schemas/config.schema.yaml describes each.
# To change some for a run of your own:  make RUN=mine SET="sensitivity.chunk=20 seed=7"

results: results
seed: 2005 # the paper's year

# The paper does not say which source Figs. 2 to 6 use. This is PSR J1939+2134, the method's first target.
target:
  ra_rad: 5.1472
  dec_rad: 0.3767

sensitivity: # Fig. 1
  trials: 4000
  days: 10
  detectors: [G1, H1, L1]
  likelihood: student-t # or gaussian
  chunk: 30
  h0_prior: uniform # or log-uniform
  sigma: 1 # the noise level
  start_gps: 1126051200
  points: 256 # for the exact mean

mesh: # why the paper has 10.8
  points: 16

network: # Fig. 2
  trials: 400
  days: 10
  likelihood: student-t
  chunk: 30
  h0_prior: uniform
  sigma: 1
  start_gps: 1126051200

modulation: # Figs. 3 and 4
  trials: 100
  extra_trials: 400
  days: 10
  detector: H1
  likelihood: student-t
  chunk: 30
  h0_prior: uniform
  sigma: 1
  start_gps: 1126051200

covariance: # Figs. 5 and 6
  trials: 300
  scan_trials: 6
  days: 10
  detector: H1
  likelihood: student-t
  chunk: 30
  h0_prior: uniform
  sigma: 1
  start_gps: 1126051200
  h0: 0.25
  cosiota: 0.1
  psi: 0
  phi0: 3.141592653589793
  loud_h0: 1.0
  loud_cosiota: 0.7

audit: # the paper's figures again, by lib/one_page.py
  trials: 20 # the first of each figure's; `make audit` takes them all

robustness: # the other readings of the paper, for `make robustness`
  chunks: [60, 30, 20, 15, 10] # for Student-t; the Gaussian likelihood is always tried too
  detectors: [G1, H1, L1]
  # Steps of 0.25 in sin δ, through the target's. A southern source mirrors a northern one.
  dec_rad: [0.1181, 0.3767, 0.666, 1.0509]

formulas: # Sections II and IV
  trials: 30

calibration:
  injections: 1000
  angle_injections: 1000
  trials: 50
  days: 3

uncertain_phase:
  trials: 5
  known_phase_trials: 200
  days: 10
  likelihood: gaussian
  start_gps: 1126051200
  templates: [1, 10, 100, 1000, 10000]

end_to_end:
  hours: 24
  rate_hz: 256
  likelihood: gaussian
  asd: 2e-23
  start_gps: 1126051200
