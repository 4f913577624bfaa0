"""Process models, their wavelet-domain theory and simulation."""

from skwave.processes._models import (
    ARFIMAProcess,
    FDProcess,
    FGNProcess,
    PowerLawProcess,
    SpectralProcess,
)

__all__ = ["ARFIMAProcess", "FDProcess", "FGNProcess", "PowerLawProcess", "SpectralProcess"]
