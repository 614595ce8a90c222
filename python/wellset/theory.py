"""Refuses `clingo.theory`."""

raise ImportError(
    "clingo.theory is not supported by wellset: it loads C extensions, such as clingo-dl and clingcon, "
    "that call into clingo's own library. Their theory atoms are built in: add the program as it is, "
    "and read Model.assignment. A theory that is written as a Python propagator works too",
    name=__name__,
)
