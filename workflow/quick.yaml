# Small sizes, for tests:  make PROFILE=quick
results: results/quick
sensitivity: { trials: 90, points: 8 }
mesh: { points: 2 }
network: { trials: 12 }
modulation: { trials: 10, extra_trials: 0 }
covariance: { trials: 6, scan_trials: 2, loud_h0: 0.4 } # the page is slow on a louder one
audit: { trials: 2 }
robustness: { chunks: [20], detectors: [H1], dec_rad: [0.3767, 1.0509] }
formulas: { trials: 4 }
calibration: { injections: 40, trials: 6, days: 2 }
uncertain_phase: { trials: 2, known_phase_trials: 10, days: 2, templates: [1, 10, 100] }
end_to_end: { hours: 6 }
