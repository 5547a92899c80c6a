# The parameters of the figure notebooks, at the paper's sizes. workflow/schemas/config.schema.yaml describes each.
# To change one for a single run:  make SET="sensitivity.trials=500 seed=7"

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
  chunk: 30

network: # Fig. 2
  trials: 300
  days: 10
  chunk: 30

modulation: # Figs. 3 and 4
  trials: 100
  days: 10
  detector: H1
  chunk: 30

covariance: # Figs. 5 and 6
  trials: 40
  days: 10
  detector: H1
  chunk: 30
  h0: 0.25
  cosiota: 0.1
  psi: 0
  phi0: 3.141592653589793
  loud_h0: 1.0
  loud_cosiota: 0.7

calibration:
  injections: 1000
  trials: 100
  days: 3

end_to_end:
  hours: 24
  rate_hz: 256
