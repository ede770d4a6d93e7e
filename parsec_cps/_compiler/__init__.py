"""From a tree to Python functions.

A function is `f(s, n, i, d, r)`: the text, its length, the position, the depth and the run. It
gives `(value, i)`; or None for a miss, which is a failure that has not consumed; or False for a
failure that has. `r.hints` holds the hints or the failure, and `r.env` the state.
"""
