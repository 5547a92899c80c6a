$schema: https://json-schema.org/draft/2020-12/schema
type: object
required: [results, seed, target, sensitivity, network, modulation, covariance, calibration, end_to_end]
properties:
  results: { type: string, minLength: 1, description: the folder for everything generated }
  seed: { type: integer, minimum: 0, description: the seed from which every random draw derives }
  o1: { type: boolean, default: false, description: "whether to analyse data/o1, which `make o1` fetches" }
  target:
    type: object
    required: [ra_rad, dec_rad]
    properties:
      ra_rad: { type: number, minimum: 0, maximum: 6.2832, description: a right ascension in radians }
      dec_rad: &declination { type: number, minimum: -1.570796, maximum: 1.570796, description: a declination in radians }
  sensitivity:
    type: object
    required: [trials, days, detectors, chunk]
    properties:
      trials: { type: integer, minimum: 24, maximum: 1000000, description: the number of data sets }
      days: &days { type: number, minimum: 1, maximum: 3700, description: the length of each data set in days }
      detectors:
        type: array
        minItems: 1
        uniqueItems: true
        items: &detector { type: string, enum: [H1, H2, L1, G1, V1, K1] }
      chunk: &chunk { type: integer, minimum: 5, maximum: 1000000, description: the samples in a Student-t chunk }
      likelihood: &likelihood { type: string, default: student-t, enum: &likelihoods [student-t, gaussian] }
      h0_prior: &prior { type: string, default: uniform, enum: [uniform, log-uniform] }
      sigma: &sigma { type: number, default: 1, minimum: 0.01, maximum: 100,
        description: "the noise level, on a scale where the paper's is 1" }
      start_gps: &start { type: integer, default: 1126051200, minimum: 631152013, maximum: 1560000000,
        description: "the GPS time at which the data start, from the year 2000 to 2029" }
      points: { type: integer, default: 256, enum: &powers [2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096],
        description: &points "the quasi-random draws in each of eight sets, for each site" }
  mesh:
    type: object
    default: {}
    properties:
      points: { type: integer, default: 16, enum: *powers, description: *points }
  network:
    type: object
    required: [trials, days, chunk]
    properties:
      trials: &trials { type: integer, minimum: 4, maximum: 1000000, description: the number of noise draws }
      days: *days
      chunk: *chunk
      likelihood: *likelihood
      h0_prior: *prior
      sigma: *sigma
      start_gps: *start
  modulation:
    type: object
    required: [trials, days, detector, chunk]
    properties:
      trials: *trials
      extra_trials: { type: integer, default: 400, minimum: 0, maximum: 1000000,
        description: "the number of further draws, which only sharpen the tests" }
      days: *days
      detector: *detector
      chunk: *chunk
      likelihood: *likelihood
      h0_prior: *prior
      sigma: *sigma
      start_gps: *start
  covariance:
    type: object
    required: [trials, days, detector, chunk, h0, cosiota, psi, phi0, loud_h0, loud_cosiota]
    properties:
      trials: *trials
      days: *days
      detector: *detector
      chunk: *chunk
      likelihood: *likelihood
      h0_prior: *prior
      sigma: *sigma
      start_gps: *start
      h0: &h0 { type: number, minimum: 0, maximum: 1000, description: "an amplitude, on the same scale as sigma" }
      cosiota: &cosine { type: number, minimum: -1, maximum: 1, description: the cosine of the inclination }
      psi: { type: number, description: the polarisation angle in radians }
      phi0: { type: number, description: the gravitational-wave phase in radians }
      loud_h0: *h0
      loud_cosiota: *cosine
      scan_trials: { type: integer, default: 6, minimum: 2, maximum: 10000,
        description: the number of draws at each point of the scan }
  audit:
    type: object
    default: {}
    properties:
      trials: { type: integer, default: 20, minimum: 1, description: "the most trials of each figure that the page repeats" }
  robustness:
    type: object
    default: {}
    properties:
      chunks: { type: array, default: [60, 30, 20, 15, 10], uniqueItems: true, items: *chunk }
      detectors: { type: array, default: [G1, H1, L1], minItems: 1, uniqueItems: true, items: *detector }
      dec_rad: { type: array, default: [0.1181, 0.3767, 0.666, 1.0509], minItems: 1, uniqueItems: true, items: *declination }
  formulas:
    type: object
    default: {}
    properties:
      trials: { type: integer, default: 30, minimum: 4, maximum: 1000000, description: the number of noise draws }
  calibration:
    type: object
    required: [injections, trials, days]
    properties:
      injections: { type: integer, minimum: 20, maximum: 1000000, description: the number drawn from the prior }
      angle_injections: { type: integer, default: 1000, minimum: 20, maximum: 1000000,
        description: the number of those whose angles are checked too }
      trials: *trials
      days: *days
  uncertain_phase:
    type: object
    default: {}
    properties:
      trials: { type: integer, default: 5, minimum: 2, maximum: 10000, description: the number of noise draws }
      known_phase_trials: { type: integer, default: 200, minimum: 2, maximum: 1000000,
        description: the number of draws with a known phase }
      days: { type: number, default: 10, minimum: 1, maximum: 3700, description: the length of each data set in days }
      likelihood: &gaussian { type: string, default: gaussian, enum: *likelihoods }
      start_gps: *start
      templates:
        type: array
        default: [1, 10, 100, 1000, 10000]
        minItems: 2
        items: { type: integer, minimum: 1, description: "a number of templates, under 1440 for each day" }
  end_to_end:
    type: object
    required: [hours, rate_hz]
    properties:
      hours: { type: integer, minimum: 2, maximum: 1000, description: the length of the simulated strain }
      rate_hz: { type: integer, enum: [256, 512, 1024, 2048, 4096, 8192, 16384], description: its sample rate }
      likelihood: *gaussian
      asd: { type: number, default: 2.0e-23, minimum: 1.0e-24, maximum: 1.0e-20,
        description: the amplitude spectral density of its noise in 1/√Hz }
      start_gps: *start
