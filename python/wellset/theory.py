"""Refuses `clingo.theory`."""

raise ImportError(
    "clingo.theory is not supported by wellset: it loads C extensions, such as clingo-dl and clingcon, "
    "that call into clingo's own library; a theory that is written as a Python propagator works",
    name=__name__,
)
