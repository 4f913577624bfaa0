"""Calls of every public name of release 0.1.0, and the script that recorded what they gave.

To record again, put that release's `skwave` first on the path and run this file.
"""

import gzip
import json
import pickle
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from sklearn.base import clone

import skwave as sw

STORED = Path(__file__).parents[1] / "stored"
N = 160


def noise(*shape, seed=0):
    """Persistent noise that does not depend on skwave. RandomState's streams never change."""
    values = np.random.RandomState(seed).standard_normal(shape)
    return values + 0.15 * values.cumsum(axis=-1) + 3


def dated():
    index = pd.date_range("1990-01-01", periods=N, freq="MS", name="month")
    return pd.Series(noise(N) * np.repeat([1, 3], N // 2), index, name="flow")


def gappy():
    values = noise(2 * N, seed=1)
    values[[0, 1, 40, 41, 42, 150, 260, -1]] = np.nan
    return values


def riddled():
    values = noise(2 * N, seed=2)
    values[np.random.RandomState(3).rand(2 * N) < 0.15] = np.nan
    return values


def batch():
    return noise(3, N, seed=4)


def ragged():
    values = noise(3, N, seed=5)
    values[0, :20] = values[2, -15:] = np.nan
    return values


def table():
    index = pd.bdate_range("2020-01-06", periods=N, name="date")
    return pd.DataFrame(noise(2, N, seed=6).T, index, ["a", "b"])


def grid():
    coords = {"time": pd.date_range("2000", periods=N, freq="6h"), "lat": [5.0, 9], "lon": [1, 2]}
    return xr.DataArray(noise(2, 2, N, seed=7).T, coords, name="t2m", attrs={"units": "K"})


def field():
    coords = {"north": 50.0 - 2 * np.arange(12), "east": 0.5 * np.arange(14)}
    return xr.DataArray(noise(12, 14, seed=8), coords, attrs={"units": "m"})


def masked_fields():
    values = noise(2, 20, 24, seed=9)
    values[0, :4, :5] = np.nan
    return values


WHOLE = [dated, batch, table, grid]
WITH_GAPS = [*WHOLE, gappy, ragged]
SEEDED = {"n_resamples": 19, "random_state": 0}

ANALYSERS = [
    (sw.WaveletVariance(), [*WITH_GAPS, riddled]),
    *(
        (sw.WaveletVariance("d4", n_levels=3, interval=interval), [dated, gappy])
        for interval in ("eta1", "eta3", "gaussian", "multitaper")
    ),
    (sw.WaveletVariance("haar", transform_type="dwt", log=False), [dated, gappy]),
    (sw.WaveletVariance(biased=True, boundary="reflection"), [dated, ragged]),
    (sw.WaveletVariance(biased=True, transform_type="dwt", sampling_interval="2h"), [batch]),
    (sw.WaveletVariance(dim=(-2, -1)), [field, masked_fields]),
    (sw.WaveletVariance(dim=(-2, -1), diagonal=True, interval="eta1"), [field]),
    (sw.MWaveletVariance(), WITH_GAPS),
    *(
        (sw.MWaveletVariance("d4", psi=psi), [dated, gappy])
        for psi in ("logistic", "huber", "huber-mean", "hybrid")
    ),
    (sw.MWaveletVariance("d4", efficiency=0.8, interval="normal"), [dated]),
    (sw.MWaveletVariance("d4", tuning=(-1, 2)), [dated]),
    (sw.MWaveletVariance(dim=(-2, -1)), [field, masked_fields]),
    (sw.WaveletPacketSpectrum(), WITH_GAPS),
    (sw.WaveletPacketSpectrum("d4", robust=True, boundary="periodic", log=False), [dated]),
    (sw.RollingWaveletVariance("d4", window=20, n_levels=2), [dated, table, gappy, ragged]),
    (sw.WaveletCovariance(), [batch, table, ragged]),
    (sw.WaveletCovariance("haar", robust=True), [batch, ragged]),
    (sw.VarianceHomogeneityTest(), WITH_GAPS),
    (sw.VarianceHomogeneityTest("d4", null="asymptotic", heavy_tails=True), [dated]),
    (sw.VarianceHomogeneityTest(null="monte-carlo", n_resamples=99, random_state=0), [dated]),
    (sw.VarianceChangePoints(max_changes=4), WITH_GAPS),
    (sw.VarianceChangePoints("d4", heavy_tails=True, min_size=12, alpha=0.2), [dated]),
    (sw.FDWaveletMLE(), WITH_GAPS),
    (sw.FDWaveletMLE("haar", min_level=2), [dated]),
    (sw.FDWaveletMLE(method="stationary"), [dated, ragged]),
    (sw.FDWaveletLSE(), WITH_GAPS),
    (sw.FDWaveletLSE("d4", weighted=False, robust=True), [dated]),
    (sw.FDExactMLE(), [*WHOLE, ragged]),
    (sw.TrendTest(), WITH_GAPS),
    (sw.TrendTest(2, wavelet="d6"), [dated]),
    (sw.Wavestrap(**SEEDED), [*WHOLE, ragged]),
    (sw.Wavestrap(np.var, basis="dwt", resampling="iid", **SEEDED), [dated]),
    (sw.Wavestrap(basis="best", resampling="ar1", boundary="reflection", **SEEDED), [dated]),
    (sw.Wavestrap(basis="adaptive", resampling="ar1-scaling", **SEEDED), [dated]),
    (sw.Wavestrap(np.corrcoef, joint=True, white_noise_test="ljung-box", **SEEDED), [table]),
]
TRANSFORMERS = [
    sw.DWTTransformer(),
    sw.DWTTransformer("d4", n_levels=2, boundary="reflection", align=True),
    sw.MODWTTransformer(n_levels=2, align=True),
    sw.MODWTTransformer("haar", n_levels=1, causal=True),
    sw.MRATransformer(n_levels=1),
    sw.WaveletPacketTransformer(basis=[(1, 0), (2, 2), (2, 3)]),
]
TRANSFORMS = {
    "dwt": (sw.dwt, sw.idwt, [dated, table, grid]),
    "dwt aligned": (partial(sw.dwt, align=True, boundary="reflection"), sw.idwt, [dated]),
    "modwt": (partial(sw.modwt, n_levels=2), sw.imodwt, [dated, batch]),
    "modwt aligned": (partial(sw.modwt, n_levels=1, align=True), sw.imodwt, [table]),
    "modwt field": (partial(sw.modwt, wavelet="haar", n_levels=1, dim=(0, 1)), sw.imodwt, [field]),
    "dwpt": (partial(sw.dwpt, n_levels=2), sw.idwpt, [dated]),
    "dwpt basis": (partial(sw.dwpt, basis=[(1, 0), (2, 2), (2, 3)]), sw.idwpt, [table]),
    "modwpt": (partial(sw.modwpt, n_levels=2), None, [dated]),
    "mra": (partial(sw.mra, n_levels=2), None, [dated]),
    "mra dwt": (partial(sw.mra, n_levels=2, transform_type="dwt"), None, [dated]),
}
PROCESSES = [
    sw.FDProcess(0.3, 2.0),
    sw.FDProcess(1.2),
    sw.FGNProcess(0.8),
    sw.ARFIMAProcess(ar=0.5, delta=0.2, ma=-0.3),
    sw.PowerLawProcess(-0.5),
    sw.SpectralProcess(lambda f: 2 + np.cos(2 * np.pi * f)),
]


def analyse(estimator, make):
    fitted = clone(estimator).fit(make())
    result = fitted.result_
    found = {
        "result": result.dataset,
        "frame": {name: v.to_numpy() for name, v in result.to_frame().reset_index().items()},
        "n_levels": getattr(fitted, "n_levels_", 0),
        "n_features_in": fitted.n_features_in_,
    }
    if hasattr(result, "conf_int"):
        found["conf_int"] = result.conf_int(0.2)
    if hasattr(fitted, "transform"):
        found["features"] = fitted.transform(make())
        found["names"] = fitted.get_feature_names_out()
    if hasattr(fitted, "profile"):
        found["profile"] = fitted.profile([0.1, 0.3])
    if hasattr(fitted, "cross_correlation"):
        found["cross_correlation"] = fitted.cross_correlation(2)
    if hasattr(fitted, "sample"):
        found["sample"] = fitted.sample(1, random_state=1)
        found["basis"] = repr(fitted.basis_)
    return found


def apply_transformer(transformer, make):
    fitted = clone(transformer).fit(make())
    found = {"features": fitted.transform(make()), "names": fitted.get_feature_names_out()}
    if not getattr(fitted, "causal", False):
        found["inverse"] = fitted.inverse_transform(found["features"])
    return found


def apply_transform(forward, inverse, make):
    coefficients = forward(make())
    if inverse is None:
        return coefficients
    return {"coefficients": coefficients, "inverse": inverse(coefficients)}


def describe_process(process):
    found = {
        "sdf": process.sdf([0.01, 0.2, 0.5]),
        "variance": process.wavelet_variance(n_levels=3),
        "basis": process.packet_basis(n_levels=3),
        "decorrelation": process.decorrelation("d4", 2).dataset.drop_dims("frequency"),
    }
    for method in ("exact", "dwt", "spectral"):
        found[method] = process.simulate(20, 2, method, random_state=0)
    if getattr(process, "delta", 0) < 0.5:
        found["acvs"] = process.acvs(3)
    if hasattr(process, "stream"):
        found["stream"] = np.concatenate(list(process.stream(20, 7, random_state=0)))
    return found


def describe_filter(name):
    taps = sw.filters.wavelet_filter(name)
    return {
        "scaling": taps.scaling,
        "level": taps.level_filter(2),
        "gain": taps.squared_gain([0.1, 0.3], 2),
        "numbers": [taps.width(3), taps.phase_shift(3), taps.n_boundary(3, "dwt"), taps.delay],
    }


def correlate(x, y):
    return sw.WavestrapCorrelationTest(**SEEDED).fit(x, y).result_.dataset


def stream(make, **options):
    estimator = sw.WaveletVariance("d4", n_levels=3, **options)
    for start in range(0, N, 50):
        estimator.partial_fit(make()[start : start + 50])
    return {"result": estimator.result_.dataset, "features": estimator.transform(make())}


def tile():
    tiles = sw.cut_tiles(field(), (4, 6))
    return {"tiles": tiles, "map": sw.tile_map(tiles, np.arange(6))}


def all_cases():
    cases = {
        "nile": sw.datasets.load_nile,
        "tiles": tile,
        "stream dated": partial(stream, dated),
        "stream gappy": partial(stream, gappy, interval="eta3", transform_type="dwt"),
        "correlation dated": lambda: correlate(dated(), dated()[12:] ** 2),
        "correlation grid": lambda: correlate(grid(), grid()[:, 0, 0]),
        "correlation pairs": lambda: correlate(batch(), noise(3, N, seed=10)),
    }
    for number, (estimator, inputs) in enumerate(ANALYSERS):
        for make in inputs:
            name = f"{type(estimator).__name__} {number} {make.__name__}"
            cases[name] = partial(analyse, estimator, make)
    for number, transformer in enumerate(TRANSFORMERS):
        for make in WHOLE if number == 0 else [table]:
            name = f"{type(transformer).__name__} {number} {make.__name__}"
            cases[name] = partial(apply_transformer, transformer, make)
    for name, (forward, inverse, inputs) in TRANSFORMS.items():
        for make in inputs:
            cases[f"{name} {make.__name__}"] = partial(apply_transform, forward, inverse, make)
    for number, process in enumerate(PROCESSES):
        cases[f"{type(process).__name__} {number}"] = partial(describe_process, process)
    for name in ("haar", "d6", "la8", "la14", "c12", "sym5"):
        cases[f"filter {name}"] = partial(describe_filter, name)
    for name in ("box_pierce", "ljung_box", "mcleod_li", "cumulative_periodogram"):
        for make in (dated, grid):
            test = getattr(sw, f"{name}_test")
            cases[f"{name} {make.__name__}"] = lambda t=test, m=make: t(m())._asdict()
    return cases


CASES = all_cases()


def flatten(value, path=""):
    """Yield (path, array) for everything in an output that a program could depend on."""
    if isinstance(value, dict):
        for name, part in value.items():
            yield from flatten(part, f"{path}/{name}")
    elif isinstance(value, xr.Dataset | xr.DataArray):
        own = {"values": value.variable} if isinstance(value, xr.DataArray) else value.data_vars
        for name, variable in {**own, **value.coords}.items():
            yield from flatten(variable.values, f"{path}/{name}")
            yield f"{path}/{name}/dims", np.array([*variable.dims, variable.attrs.get("units", "")])
        settings = {k: v for k, v in value.attrs.items() if k not in ("skwave_version", "notes")}
        yield from flatten(settings, f"{path}/attrs")
    elif isinstance(value, pd.Series | pd.DataFrame):
        frame = pd.DataFrame(value)
        yield f"{path}/index", np.array([str(label) for label in frame.index])
        yield f"{path}/columns", np.array([type(value).__name__, *map(str, frame.columns)])
        yield f"{path}/values", frame.select_dtypes("number").to_numpy(float)
    else:
        array = np.asarray(value)
        if array.dtype.kind in "mM":
            array = array.astype(f"{array.dtype.kind}8[s]")
        yield path, array if array.dtype.kind in "fiub" else array.astype(str)


def outputs(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return dict(flatten(CASES[name]()))


def is_corrected(result_type, interval, name):
    """Tell whether a variable belongs to the "auto" intervals of variances, which were wrong."""
    kinds = ("WaveletVarianceResult", "MWaveletVarianceResult", "WaveletPacketSpectrumResult")
    of_interval = ("lower", "upper", "dof", "error_dof", "log_error")
    return result_type in kinds and interval == "auto" and name in of_interval


def stored_results():
    """One result of each class."""
    estimators = [
        sw.WaveletVariance(),
        sw.MWaveletVariance(),
        sw.WaveletPacketSpectrum(),
        sw.RollingWaveletVariance("haar", window=20, n_levels=1),
        sw.WaveletCovariance(n_levels=2),
        sw.VarianceHomogeneityTest(),
        sw.VarianceChangePoints(max_changes=4),
        sw.FDWaveletMLE(),
        sw.FDWaveletLSE(),
        sw.TrendTest(),
        sw.Wavestrap(**SEEDED),
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        results = [estimator.fit(table()).result_ for estimator in estimators]
        results.append(sw.WavestrapCorrelationTest(**SEEDED).fit(table().a, table().b).result_)
    results.append(sw.FDProcess(0.3).decorrelation("d4", 1))
    results.append(sw.ljung_box_test(table()))
    return {type(result).__name__: result for result in results}


def awkward_times():
    """Series whose time labels netCDF readers would decode, or cannot."""
    days = np.datetime64("1500-01-01", "s") + np.arange(N) * np.timedelta64(1, "D")
    times = {
        "months_since": ("time", np.arange(N) + 0.5, {"units": "months since 1960-01-01"}),
        "days_since": ("time", np.arange(N) + 10.0, {"units": "days since 2000-01-01"}),
        "year_1500": days,
    }
    return {name: xr.DataArray(dated().values, {"time": t}, "time") for name, t in times.items()}


def record():
    pins = {
        name: {path: [a.dtype.kind, a.shape, rounded(a)] for path, a in outputs(name).items()}
        for name in CASES
    }
    (STORED / "v1_outputs.json.gz").write_bytes(gzip.compress(json.dumps(pins).encode(), mtime=0))
    for name, result in stored_results().items():
        (STORED / f"v1_{name}.pickle").write_bytes(pickle.dumps(result, protocol=4))
    for name, (forward, _, inputs) in TRANSFORMS.items():
        path = STORED / "coefficients" / f"v1_{name.replace(' ', '_')}.nc"
        forward(inputs[0]()).to_netcdf(path, engine="scipy")
    for name, series in awkward_times().items():
        result = sw.VarianceHomogeneityTest(n_levels=1).fit(series).result_
        result.dataset.to_netcdf(STORED / "times" / f"v1_{name}.nc")


def rounded(array):
    if array.dtype.kind == "f":
        return [float(f"{value:.10g}") for value in array.ravel()]
    return array.ravel().tolist()


if __name__ == "__main__":
    assert sw.__version__ == "0.1.0", "Record from the release, not from the working tree."
    record()
