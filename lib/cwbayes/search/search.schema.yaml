$schema: https://json-schema.org/draft/2020-12/schema
type: object
required: [pulsars, detectors]
properties:
  name: { type: string, minLength: 1, description: "the results' folder; by default the config file's name" }
  pulsars: &paths
    type: array
    minItems: 1
    items: { type: string, minLength: 1 }
    description: a list of files or patterns, relative to the config file
  detectors:
    type: object
    minProperties: 1
    properties:
      H1: &detector
        type: object
        properties:
          strain: *paths
          gwosc:
            type: object
            required: [run]
            description: "open data, such as {run: O1}"
            properties:
              run: { type: string, minLength: 1, description: "an observing run, such as O1" }
              start: { type: integer, minimum: 0, maximum: 9999999999, description: a GPS time }
              end: { type: integer, minimum: 0, maximum: 9999999999, description: a GPS time }
              rate_hz: { type: integer, enum: [4096, 16384] }
          segments: { type: string, minLength: 1, description: a segment list }
          channel: { type: string, description: "the frames' strain channel" }
          quality: { type: array, items: { type: string }, description: the mask bits to require besides DATA }
          heterodyned: &stored
            type: [array, object]
            items: { type: string, minLength: 1 }
            additionalProperties: *paths
            description: "patterns with {name} or {par}, or else files by the pulsar's name"
          data_1f: *stored
      H2: *detector
      L1: *detector
      G1: *detector
      V1: *detector
      K1: *detector
  heterodyne:
    type: object
    default: {}
    properties:
      bin_s: { type: integer, default: 60 }
      knee_hz: { type: number, default: 0.25 }
      method: { type: string, enum: [fast, direct], default: fast }
      ephemeris: &ephemeris { type: [string, "null"], pattern: "^DE[0-9]{3}$", description: "a name such as DE440" }
      units: &units { type: [string, "null"], enum: [TDB, TCB, null] }
      harmonic: &harmonic { type: array, items: { type: integer, enum: [1, 2] }, minItems: 1, uniqueItems: true }
      trust_band: &trust_band { type: boolean }
      shard_s: { type: integer, minimum: 16, default: 86400, description: the seconds of strain in one job }
  # This section, and each pulsar's below, also take every option in inference/inputs/declared.py.
  inference:
    type: object
    default: {}
    properties: {}
  per_pulsar:
    type: object
    default: {}
    additionalProperties:
      type: object
      properties:
        ephemeris: *ephemeris
        units: *units
        harmonic: *harmonic
        trust_band: *trust_band
        distance_kpc: { type: number, exclusiveMinimum: 0 }
