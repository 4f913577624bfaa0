"""Wavelet statistics for time series and images."""

from skwave import datasets, filters
from skwave._base.result import open_result
from skwave._version import __version__
from skwave.processes import ARFIMAProcess, FDProcess, FGNProcess, PowerLawProcess, SpectralProcess
from skwave.transforms import (
    DWTTransformer,
    MODWTTransformer,
    MRATransformer,
    WaveletPacketTransformer,
    cut_tiles,
    dwpt,
    dwt,
    idwpt,
    idwt,
    imodwt,
    modwpt,
    modwt,
    mra,
    tile_map,
)
from skwave.variance import (
    MWaveletVariance,
    RollingWaveletVariance,
    WaveletCovariance,
    WaveletPacketSpectrum,
    WaveletVariance,
)

__all__ = [
    "ARFIMAProcess",
    "DWTTransformer",
    "FDProcess",
    "FGNProcess",
    "MODWTTransformer",
    "MRATransformer",
    "MWaveletVariance",
    "PowerLawProcess",
    "RollingWaveletVariance",
    "SpectralProcess",
    "WaveletCovariance",
    "WaveletPacketSpectrum",
    "WaveletPacketTransformer",
    "WaveletVariance",
    "__version__",
    "cut_tiles",
    "datasets",
    "dwpt",
    "dwt",
    "filters",
    "idwpt",
    "idwt",
    "imodwt",
    "modwpt",
    "modwt",
    "mra",
    "open_result",
    "tile_map",
]
