"""fudo, a numerical wind tunnel.

    result = fudo.wing("naca2412", mach=0.2, reynolds=3e6, alpha=range(-4, 13))
    result.points[0].cl, result.points[0].wall["cp"], result.to_pandas()

Each job takes the options of its command, with underscores for dashes.
"""

from ._jobs import car, compare, deck, piv, wing
from ._library import library as _library
from ._solve import ConvergenceWarning, FudoWarning, load, run
from .results import Fields, Point, Result

__version__: str = _library.fudo_version().decode()
__all__ = [
    "ConvergenceWarning",
    "Fields",
    "FudoWarning",
    "Point",
    "Result",
    "car",
    "compare",
    "deck",
    "load",
    "piv",
    "run",
    "wing",
]
