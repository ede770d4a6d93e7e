"""From a tree to Python functions. `pipeline.py` has the stages, and `entry.py` the way in.

A compiled function is `f(text, size, pos, frames, rules, regs)`:

    text, size    the input and its length (`runtime.inputs_of` has what other targets get)
    pos           the position
    frames        how much of Python's stack compiled code has used
    rules         how many rules it has opened, which count toward `max_depth`
    regs          the `Registers`

It gives `(value, pos)`; or None for a miss, which is a failure that has not consumed; or False for
a failure that has. It leaves the hints or the failure in `regs.hints`, and the state in `regs.env`.
"""
