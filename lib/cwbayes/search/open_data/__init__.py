"""Strain straight from the Gravitational Wave Open Science Center (GWOSC).

`layout` turns the list of files from `archive` into shards, and `job` fetches and
heterodynes them. Both talk to the server through `connection`.

This package is imported only for a config that says `gwosc`. No other code reaches the
network.
"""
