"""Wavelet transforms and their transformers."""

from skwave.transforms._functions import dwpt, dwt, idwpt, idwt, imodwt, modwpt, modwt, mra
from skwave.transforms._plot import plot_coefficients
from skwave.transforms._tiles import cut_tiles, tile_map
from skwave.transforms._transformers import (
    DWTTransformer,
    MODWTTransformer,
    MRATransformer,
    WaveletPacketTransformer,
)

__all__ = [
    "DWTTransformer",
    "MODWTTransformer",
    "MRATransformer",
    "WaveletPacketTransformer",
    "cut_tiles",
    "dwpt",
    "dwt",
    "idwpt",
    "idwt",
    "imodwt",
    "modwpt",
    "modwt",
    "mra",
    "plot_coefficients",
    "tile_map",
]
