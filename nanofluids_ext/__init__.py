from . import registry
from .correlations.materials import Particle
from .errors import NanofluidError, RangeWarning
from .fluid.liquid import Liquid
from .fluid.nanofluid import Nanofluid
