"""Reference implementations of what goes beyond the paper: slow, and easy to read.

The tests hold each fast path to one of these. That of the paper's own posterior is
`cwbayes.inference.plain`.
"""
