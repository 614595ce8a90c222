"""Refuses `clingo._internal`."""

raise ImportError(
    "clingo._internal is not supported by wellset: it is clingo's C library, as used by clingo.theory",
    name=__name__,
)
