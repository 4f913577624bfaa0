import warnings
from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import skwave as sw
from skwave.memory._long_memory import LongMemoryPlan
from skwave.memory._trend_regression_plan import TrendRegressionPlan
from skwave.noise._process_fit.plan import ProcessPlan


def lengthened(kind, coarse=False):
    """The checks feed 2 to 5 columns. This subclass spreads each row over 64 values.

    If `coarse`, there are only a few distinct rows, so that their fits can be remembered.
    """

    def _read(self, *args, **options):
        batch, rng = kind._read(self, *args, **options), np.random.default_rng(0)
        weights, phases = rng.normal(size=(batch.axis.size, 64)), rng.normal(size=64)
        rows = np.nan_to_num(batch.values)
        if coarse:
            rows, weights = np.floor(rows[..., :1] % 4), weights[:1]
        values = np.sin(rows @ weights + phases)
        values[..., 30] += 0 * batch.values.sum(axis=-1)  # a NaN becomes an inner gap
        return replace(
            batch, values=values, axes=(replace(batch.axis, size=64, given_labels=None),)
        )

    name = f"Long{kind.__name__}"
    globals()[name] = type(name, (kind,), {"_read": _read, "__module__": __name__})  # to pickle
    return globals()[name]


ESTIMATORS = [
    *(
        kind("haar", n_levels=1)
        for kind in (
            sw.DWTTransformer,
            sw.MODWTTransformer,
            sw.WaveletPacketTransformer,
            sw.MRATransformer,
            sw.WaveletVariance,
            sw.MWaveletVariance,
            sw.WaveletPacketSpectrum,
            sw.WaveletCovariance,
            sw.WaveletDenoiser,
        )
    ),
    sw.WaveletFeatures("haar", features=["values", "phase"]),
    sw.RollingWaveletVariance("haar", n_levels=1, window=1),
    *(
        lengthened(kind)()
        for kind in (
            sw.VarianceHomogeneityTest,
            sw.VarianceChangePoints,
            sw.FDWaveletMLE,
            sw.FDWaveletLSE,
            sw.FDExactMLE,
            sw.TrendTest,
        )
    ),
    lengthened(sw.RollingMemory)(32, 16),
    lengthened(sw.LongMemory, coarse=True)(),
    lengthened(sw.TrendRegression, coarse=True)(),
    lengthened(sw.ProcessFit, coarse=True)(sw.WhiteNoise()),
    lengthened(sw.Wavestrap)(n_resamples=3, resampling="iid", basis="dwt"),
]


_REMEMBERED = {}


@pytest.fixture(autouse=True)
def _fit_each_row_once(monkeypatch):
    """The checks fit thousands of rows, which is slow for the noise engine."""

    def remembering(method):
        def wrapper(plan, *arguments):
            key = method, plan, *(np.asarray(one, float).tobytes() for one in arguments)
            if key not in _REMEMBERED:
                _REMEMBERED[key] = method(plan, *arguments)
            return _REMEMBERED[key]

        return wrapper

    for kind, names in (
        (ProcessPlan, ["_all_outputs", "_estimates_only"]),
        (LongMemoryPlan, ["_row", "_feature_row"]),
        (TrendRegressionPlan, ["_row", "_feature_row"]),
    ):
        for name in names:
            monkeypatch.setattr(kind, name, remembering(getattr(kind, name)))


def excuses(estimator):
    one_series = "a 1-D array is one series (tested in test_containers)"
    excused = dict.fromkeys(["check_fit1d", "check_fit2d_predict1d"], one_series)
    if isinstance(estimator, sw.WaveletVariance):
        chunks = "partial_fit takes chunks of any length (transform is tested below)"
        excused["check_n_features_in_after_fitting"] = chunks
    if isinstance(estimator, sw.Wavestrap):
        seeded = "each row's draws follow its position (tested in test_every_estimator)"
        excused |= dict.fromkeys(
            ["check_methods_sample_order_invariance", "check_methods_subset_invariance"], seeded
        )
    if isinstance(estimator, sw.WaveletCovariance):
        return {"check_fit2d_1feature": "one column is one series, which has no covariance"}
    return excused


@estimator_checks.parametrize_with_checks(ESTIMATORS, expected_failed_checks=excuses)
def test_common_checks(estimator, check):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # such short series give many
        check(estimator)


TRANSFORMERS = [e for e in ESTIMATORS if hasattr(e, "transform")]


@pytest.mark.parametrize("estimator", TRANSFORMERS, ids=repr)
@pytest.mark.parametrize(
    "check",
    [
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_set_output_transform_polars",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_get_feature_names_out_error",
    ],
)
@pytest.mark.slow
def test_output_checks(estimator, check):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        getattr(estimator_checks, check)(type(estimator).__name__, estimator)


def test_a_table_must_keep_its_width(rng):
    with pytest.raises(ValueError, match="X has 60 features, but WaveletVariance is expecting 64"):
        sw.WaveletVariance().fit(rng.normal(size=(3, 64))).transform(rng.normal(size=(3, 60)))


@pytest.mark.parametrize(("shape", "dim"), [((256,), None), ((16, 16), (-2, -1))])
@pytest.mark.slow
def test_model_selection(shape, dim, rng):
    X, y = rng.normal(size=(60, *shape)), np.arange(60) % 2
    X[y == 1] += np.roll(X[y == 1], 1, axis=-1)
    union = make_union(sw.WaveletVariance(dim=dim), sw.MWaveletVariance(dim=dim))
    model = make_pipeline(union, StandardScaler(), LogisticRegression())
    assert cross_val_score(model, X, y, cv=2, n_jobs=2).min() > 0.9
    search = GridSearchCV(model, {"featureunion__waveletvariance__n_levels": [1, 2]}, cv=2).fit(
        X, y
    )
    assert (
        search.best_estimator_[0]
        .get_feature_names_out()[0]
        .startswith("waveletvariance__log_variance_W1")
    )
