"""What the figure notebooks and the workflow share.

The names that the notebooks import are stable. The rest are not part of the public
interface.
"""
