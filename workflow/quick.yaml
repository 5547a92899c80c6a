# Small sizes, for tests:  make PROFILE=quick
results: results/quick
sensitivity: { trials: 90 }
network: { trials: 12 }
modulation: { trials: 10 }
covariance: { trials: 6 }
calibration: { injections: 40, trials: 6, days: 2 }
end_to_end: { hours: 6 }
