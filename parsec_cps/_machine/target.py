"""What a run reads, and so what its compiled code is made for."""

from __future__ import annotations

from functools import cache

from .._tree.kinds import Kind


class Target:
    """There is one object for each target, so it is quick as a key. Get it from `target_for`."""

    __slots__ = ("in_buffer", "kind", "resumable", "streaming")

    def __init__(self, kind: Kind, in_buffer: bool, streaming: bool, resumable: bool) -> None:
        self.kind = kind
        self.in_buffer = in_buffer  # the input holds bytes, but its slices are no `bytes`
        self.streaming = streaming  # the input may grow
        self.resumable = resumable  # the functions are generators, and so can be suspended


_the_one = cache(Target)


def target_for(
    kind: Kind, *, in_buffer: bool = False, streaming: bool = False, resumable: bool = False
) -> Target:
    """On a stream, code must be able to stop and wait."""
    return _the_one(kind, in_buffer, streaming, resumable or streaming)


@cache
def resumable(target: Target) -> Target:
    return _the_one(target.kind, target.in_buffer, target.streaming, True)
