"""Work out the correlations and spectra that a transform leaves in a process."""

from collections.abc import Mapping
from functools import cache, partial
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from skwave._base.labelling import VERSIONS
from skwave._base.level_labels import band_limits, level_coords, wavelet_setting
from skwave._input.time_axis import TimeAxis
from skwave._stats import theory
from skwave._types import Array
from skwave._wavelets.packets import Basis, Node, dwpt
from skwave._wavelets.pyramid import dwt
from skwave._wavelets.schemes import Dwpt, Dwt
from skwave._wavelets.schemes.scheme import node_band
from skwave.filters import WaveletFilter
from skwave.processes._decorrelation import DecorrelationResult, PacketDecorrelationResult

if TYPE_CHECKING:
    from skwave.processes._process import Process

POLE_WIDTH = 1e-9  # cycles a sample: keeps a pole finite where it meets a zero of a filter's gain
_SAMPLES = TimeAxis("time", 1)


def _correlations(
    process: "Process", wavelet: WaveletFilter, nodes: Basis, max_lag: int
) -> tuple[Array, Array]:
    """Return each node's autocorrelations, and the largest absolute correlation of each pair."""
    acvs = cache(process._stationary_acvs)
    filters = {
        k: theory.increment_filter(wavelet, level, process._order, index)
        for k, (level, index) in enumerate(nodes)
        if index > 0 or process._order == 0  # no filter makes the lowest node stationary
    }
    steps = [2**level for level, _ in nodes]  # samples between two coefficients
    covariances = np.full((len(nodes), max_lag + 1), np.nan)
    for k, taps in filters.items():
        reach = max_lag * steps[k]
        covariances[k] = theory.filter_covariance(taps, taps, acvs, reach)[reach :: steps[k]]
    deviations = np.sqrt(covariances[:, 0])

    between = np.full((len(nodes), len(nodes)), np.nan)
    between[list(filters), list(filters)] = 1
    for a, b in combinations(filters, 2):
        step = min(steps[a], steps[b])
        # The largest correlation comes where the two filters overlap, or just beyond.
        reach = step * (2 * max(filters[a].size, filters[b].size) // step + max_lag)
        by_shift = theory.filter_covariance(filters[a], filters[b], acvs, reach)
        largest = np.abs(by_shift[::step]).max() / deviations[a] / deviations[b]
        between[a, b] = between[b, a] = largest
    return covariances / covariances[:, :1], between


def _dataset(
    process: "Process",
    wavelet: WaveletFilter,
    nodes: tuple[Node, ...],
    max_lag: int,
    dim: str,
    coords: Mapping[str, Any],
) -> xr.Dataset:
    """Label the correlations and SDFs of `nodes`, which lie along `dim`."""
    within, between = _correlations(process, wavelet, nodes, max_lag)
    sdf = partial(process._grid_sdf, spacing=POLE_WIDTH)
    sdfs = np.array([theory.node_sdf(sdf, wavelet, node) for node in nodes])
    return xr.Dataset(
        {
            "within": ((dim, "lag"), within),
            "between": ((dim, f"other_{dim}"), between),
            "lag_one": (dim, within[:, 1]),
            "largest_between": (dim, np.fmax.reduce(between - np.eye(len(nodes)), axis=1)),
            "sdf": ((dim, "frequency"), sdfs),
            "dynamic_range": (dim, theory.dynamic_range(sdfs), {"units": "dB"}),
            "process_sdf": ("frequency", sdf(theory.NODE_FREQUENCIES)),
        },
        {
            **coords,
            f"other_{dim}": coords[dim].values,
            "lag": np.arange(max_lag + 1),
            "frequency": theory.NODE_FREQUENCIES,
        },
        {"process": repr(process), **wavelet_setting(wavelet), **VERSIONS},
    )


def _add_matrix(dataset: xr.Dataset, matrix: Array, scheme: Dwt) -> None:
    names = np.array([band.name for band in scheme.bands])[scheme.coefficients.band]
    dataset["matrix"] = ("coefficient", "other_coefficient"), matrix
    dataset.coords["band"] = "coefficient", names


def level_report(
    process: "Process", wavelet: WaveletFilter, n_levels: int, max_lag: int, n: int | None
) -> DecorrelationResult:
    """Report on the levels of the DWT."""
    nodes = tuple((level, 1) for level in range(1, n_levels + 1))
    dataset = _dataset(process, wavelet, nodes, max_lag, "level", level_coords(_SAMPLES, n_levels))
    if n is not None:
        matrix = theory.correlation_matrix(process.acvs(n - 1), lambda x: dwt(x, wavelet, n_levels))
        _add_matrix(dataset, matrix, Dwt(wavelet, n_levels, n))
    return DecorrelationResult(dataset)


def packet_report(
    process: "Process", wavelet: WaveletFilter, basis: Basis, max_lag: int, n: int | None
) -> PacketDecorrelationResult:
    """Report on the nodes of a basis."""
    bands = [node_band(node, wavelet) for node in basis]
    coords = {
        "node": xr.Variable("node", [band.name for band in bands]),
        "level": xr.Variable("node", [band.level for band in bands]),
        **band_limits(_SAMPLES, "node", [b.low for b in bands], [b.high for b in bands]),
    }
    dataset = _dataset(process, wavelet, basis, max_lag, "node", coords)
    if n is not None:
        matrix = theory.correlation_matrix(process.acvs(n - 1), lambda x: dwpt(x, wavelet, basis))
        depth = max(level for level, _ in basis)
        _add_matrix(dataset, matrix, Dwpt(wavelet, depth, n, basis=basis))
    return PacketDecorrelationResult(dataset)
