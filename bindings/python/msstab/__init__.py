"""Mean-square stability of numerical schemes for stochastic differential equations.

>>> import msstab
>>> study = msstab.Study(drift=-3, noise=[1], step=0.5)
>>> study.radius(["em"])["radius"]
array([0.75])

A `Study` has a method for each command of the program msstab, and each returns a `Table`.
"""

from ._catalogue import analyse, init, schemes
from ._errors import Error, InputError, ResultWarning
from ._library import library as _library_itself
from ._study import Study, load, parse
from ._table import Figure, Table

__all__ = ["Error", "Figure", "InputError", "ResultWarning", "Study", "Table", "analyse", "init",
           "load", "parse", "schemes"]
__version__: str = _library_itself.mss_version().decode()

for _name in __all__:
    globals()[_name].__module__ = __name__  # as tracebacks and help() then show them
