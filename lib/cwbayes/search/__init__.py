"""A search for a catalogue of pulsars. Nothing here is part of the public interface.

`launch` takes a search through these steps:

1. `config` reads the config file into the dataclasses of `inputs`.
2. `planning` works out which jobs are still needed, and `plan` stores them.
3. Snakemake runs those jobs by `rules.smk`, each through `__main__`:

   * `shards` heterodynes the strain into B_k, from files or from `open_data`.
   * `infer_job` writes each pulsar's `result`.
   * `summary_job` writes the `table` and the pages.
"""
