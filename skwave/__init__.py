"""Wavelet statistics for time series and images."""

from skwave import datasets, filters
from skwave._base.result import open_result
from skwave._support.warning import AssumptionWarning
from skwave._version import __version__
from skwave.bootstrap import (
    DecorrelationTest,
    Wavestrap,
    WavestrapCorrelationTest,
    box_pierce_test,
    cumulative_periodogram_test,
    ljung_box_test,
    mcleod_li_test,
)
from skwave.features import WaveletFeatures
from skwave.homogeneity import VarianceChangePoints, VarianceHomogeneityTest
from skwave.memory import (
    FDExactMLE,
    FDWaveletLSE,
    FDWaveletMLE,
    LongMemory,
    TrendRegression,
    TrendTest,
)
from skwave.noise import ProcessFit
from skwave.processes import (
    ARFIMAProcess,
    FDProcess,
    FGNProcess,
    GegenbauerProcess,
    PowerLawProcess,
    QuantizationNoise,
    RandomWalk,
    SpectralProcess,
    WhiteNoise,
)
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
    "AssumptionWarning",
    "DWTTransformer",
    "DecorrelationTest",
    "FDExactMLE",
    "FDProcess",
    "FDWaveletLSE",
    "FDWaveletMLE",
    "FGNProcess",
    "GegenbauerProcess",
    "LongMemory",
    "MODWTTransformer",
    "MRATransformer",
    "MWaveletVariance",
    "PowerLawProcess",
    "ProcessFit",
    "QuantizationNoise",
    "RandomWalk",
    "RollingWaveletVariance",
    "SpectralProcess",
    "TrendRegression",
    "TrendTest",
    "VarianceChangePoints",
    "VarianceHomogeneityTest",
    "WaveletCovariance",
    "WaveletFeatures",
    "WaveletPacketSpectrum",
    "WaveletPacketTransformer",
    "WaveletVariance",
    "Wavestrap",
    "WavestrapCorrelationTest",
    "WhiteNoise",
    "__version__",
    "box_pierce_test",
    "cumulative_periodogram_test",
    "cut_tiles",
    "datasets",
    "dwpt",
    "dwt",
    "filters",
    "idwpt",
    "idwt",
    "imodwt",
    "ljung_box_test",
    "mcleod_li_test",
    "modwpt",
    "modwt",
    "mra",
    "open_result",
    "tile_map",
]
