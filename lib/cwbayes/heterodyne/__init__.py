"""The heterodyne, which turns raw strain into the complex averages B_k (Eqs. 7-13).

The strain is multiplied by exp(-iφ(t)), where φ(t) is the phase of the pulsar's
signal. That moves the signal to zero frequency. The product is low-pass filtered,
resampled to a few hertz, and averaged over bins, which are usually a minute long.

Two filtered copies, called bands, are made for each pulsar. The narrow band gives B_k.
The noise band, which is 4 Hz wide, gives σ_k, the standard deviation of each of the
real and imaginary parts of B_k.

Start reading at `pipeline`, which checks the arguments and calls `single_pass`. The
pass sends the strain through these modules in order:

- `seconds` cuts the strain into whole GPS seconds.
- `screening` drops the seconds that cannot be used.
- `stretch` sends each run of seconds without a gap through a chain and into bins.
- `direct` is the paper's chain of multiplication, filters and resampling. `fast` is a
  chain that gives the same result for many pulsars at once.
- `binning` averages the bands into B_k and σ_k.
"""
