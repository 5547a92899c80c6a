"""From strain to B_k, in pieces that can be made separately and kept.

A *shard* is a stretch of one detector's strain, heterodyned for all pulsars. A bin near
the boundary between two shards needs strain from both sides. So that no file is read
twice, each shard saves the raw strain at its two *ends*, and the bins around the
boundary, a *seam*, are made from those ends.

Each shard and seam has a folder. The files in it hold a *row* of B_k for each pulsar
and harmonic. Folders and rows are named by *keys*: digests of what went into them.
"""
