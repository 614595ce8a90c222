"""An answer-set and well-founded solver with the interface of clingo 5.8.

>>> from wellset import Control
>>> control = Control(["0"])
>>> control.add("1 { red; green } 1.")
>>> control.ground()
>>> with control.solve(yield_=True) as handle:
...     sorted(str(model) for model in handle)
['green', 'red']

`wellset.ast` and `wellset.script` need their own import. `wellset.analysis`, `wellset.counting`,
`wellset.explanation` and `wellset.updates` have what clingo lacks, and `wellset.as_clingo` makes
`import clingo` give this package.
"""

from . import util as util
from .application import *  # noqa: F403
from .backend import *  # noqa: F403
from .configuration import *  # noqa: F403
from .control import *  # noqa: F403
from .core import *  # noqa: F403
from .propagator import *  # noqa: F403
from .semantics import *  # noqa: F403
from .solving import *  # noqa: F403
from .statistics import *  # noqa: F403
from .symbol import *  # noqa: F403
from .symbolic_atoms import *  # noqa: F403
from .theory_atoms import *  # noqa: F403

# Clients compare this with clingo's versions. wellset's own is `wellset.core.RELEASE`.
__version__ = "5.8.0"
