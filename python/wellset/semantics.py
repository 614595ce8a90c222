"""The meanings that a program can be given. Pass them to `Control`."""

from enum import Enum

__all__ = ["Aggregates", "Semantics"]


class Semantics(Enum):
    """What a program means. Under the three-valued ones, `Model.undefined` lists the third value."""

    Stable = "stable"
    WellFounded = "well-founded"
    Fitting = "fitting"
    Supported = "supported"
    PartialStable = "partial-stable"
    Stratified = "stratified"
    Inflationary = "inflationary"
    Founded = "founded"
    Constraint = "constraint"


class Aggregates(Enum):
    """The reduct that gives an aggregate inside a recursion its meaning. `Ferraris` is clingo's."""

    Ferraris = "ferraris"
    Flp = "flp"
    Gz = "gz"
    Lpst = "lpst"
    Mr = "mr"
    Ks = "ks"
