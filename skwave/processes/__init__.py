"""Process models, their wavelet-domain theory and simulation."""

from skwave.processes._contamination import contaminate
from skwave.processes._fields import FractionalBrownianField, StationaryField
from skwave.processes._gegenbauer import GegenbauerProcess
from skwave.processes._models import ARFIMAProcess, FDProcess, FGNProcess
from skwave.processes._models import largest_root as largest_root
from skwave.processes._noise_terms import QuantizationNoise, RandomWalk, WhiteNoise
from skwave.processes._process import Process as Process
from skwave.processes._sdf_models import PowerLawProcess, SpectralProcess

__all__ = [
    "ARFIMAProcess",
    "FDProcess",
    "FGNProcess",
    "FractionalBrownianField",
    "GegenbauerProcess",
    "PowerLawProcess",
    "QuantizationNoise",
    "RandomWalk",
    "SpectralProcess",
    "StationaryField",
    "WhiteNoise",
    "contaminate",
]
