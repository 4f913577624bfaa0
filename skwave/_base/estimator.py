"""The estimator bases. A subclass checks its parameters into a plan; the base does the rest."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from skwave._base.analysis import Analysis
from skwave._base.gaps import refuse_gaps
from skwave._base.labelling import label_outputs
from skwave._base.parallel import Workers
from skwave._base.plan import Outline, Plan
from skwave._base.result import Result
from skwave._base.runner import Caller, run
from skwave._base.training import Training
from skwave._input.batch import Batch
from skwave._input.containers import Dim
from skwave._input.reader import read
from skwave._input.values import is_lazy
from skwave._support.checks import check_option

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

PlanT = TypeVar("PlanT", bound=Plan)
INCIDENTAL = ("channel_dim", "n_jobs", "progress")  # parameters that change no result


@dataclass(frozen=True)
class SharedParameters:
    """The parameters that the base acts on, with their values for estimators that lack them."""

    dim: Dim = None
    channel_dim: Hashable = None
    sampling_interval: Any = None
    nan_policy: str = "omit"
    n_jobs: int | None = None
    progress: bool = False


_SHARED = tuple(parameter.name for parameter in fields(SharedParameters))


class SeriesEstimator(BaseEstimator, Generic[PlanT]):
    """Reads series, and plans what to do with them."""

    _takes_fields: ClassVar[bool] = False
    _settled: PlanT
    _training: Training

    def _plan(self, outline: Outline) -> PlanT:
        """Check the parameters and return the plan. It must not change the estimator."""
        raise NotImplementedError

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = vars(self).get("nan_policy") == "omit"
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return "_settled" in vars(self)

    @property
    def _is_joint(self) -> bool:
        """Whether the series are analysed together, so that their times must be matched."""
        return False

    @property
    def _shared(self) -> SharedParameters:
        own = vars(self)
        return SharedParameters(**{name: own[name] for name in _SHARED if name in own})

    @property
    def _caller(self) -> Caller:
        shared = self._shared
        policy = check_option("nan_policy", shared.nan_policy, ("omit", "raise"))
        workers = Workers(shared.n_jobs, shared.progress)
        return Caller(type(self).__name__, workers, refuses_missing=policy == "raise")

    def _read(self, X: Any, dim: Dim, supervised: bool = False) -> Batch:
        batch = read(
            X,
            dim,
            self._shared.sampling_interval,
            supervised=supervised,
            fields=self._takes_fields,
            joint=self._is_joint,
        )
        self._apply_nan_policy(batch)
        return batch

    def _apply_nan_policy(self, batch: Batch) -> None:
        """Refuse missing values, if so told, before the missing ends are dropped."""
        if batch.has_missing and self._caller.refuses_missing and not is_lazy(batch.values):
            refuse_gaps(batch.items(), batch.axes, "raise", self._caller.name)

    def _trim(self, batch: Batch) -> Batch:
        """Return the stretch of time that `fit` analyses."""
        return batch.trimmed()

    def _prepare(self, X: Any, y: Any) -> tuple[Batch, Training, PlanT]:
        """Read the input of `fit`, and plan for it."""
        whole = self._read(X, self._shared.dim, supervised=y is not None)
        batch = self._trim(whole)
        if self._is_joint:
            batch = batch.loaded()
        plan = self._plan(Outline.of(batch, self._is_joint))
        return batch, Training.of(X, whole, batch), plan

    def _adopt(self, training: Training, plan: PlanT) -> None:
        """Become fitted. This comes last and cannot fail, so a failed fit changes nothing."""
        self._training = training
        self._settled = plan
        self.n_features_in_ = training.columns.size
        if plan.n_levels is not None:
            self.n_levels_ = plan.n_levels
        if training.columns.names is not None:
            self.feature_names_in_ = training.columns.names
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_


class Analyser(SeriesEstimator[PlanT]):
    """An estimator whose `fit` gives a result."""

    _result_class: ClassVar[type[Result]]
    result_: Any

    def fit(self, X: Any, y: Any = None) -> Self:
        """Analyse every series in X, and set `result_`.

        Parameters
        ----------
        X : array-like, Series, DataFrame or DataArray
            One series or many. See `dim` for where time runs.
        y : ignored
            If given, the rows of a DataFrame are series, whatever its index.

        Returns
        -------
        self
        """
        batch, training, plan = self._prepare(X, y)
        return self._fit(batch, training, plan, plan.analysis(batch))

    def _fit(self, batch: Batch, training: Training, plan: PlanT, analysis: Analysis) -> Self:
        """Run the analysis, and adopt its result. A `fit` with a second input calls this too."""
        result = self._result(run(analysis, batch, self._caller), analysis, batch)
        self._adopt(training, plan.after_fit(batch, result))
        self.result_ = result
        return self

    def _result(self, arrays: Mapping[str, Any], analysis: Analysis, batch: Batch) -> Result:
        """Label the arrays, and give the warnings that they call for."""
        dataset = label_outputs(arrays, analysis, batch, self._parameters())
        dataset.attrs["result_type"] = self._result_class.__name__  # which spares a copy
        result = self._result_class(dataset)
        result._warn()
        return result

    def _parameters(self) -> dict[str, Any]:
        """Return the parameters that the numbers depend on."""
        parameters = self.get_params(deep=False)
        return {name: value for name, value in parameters.items() if name not in INCIDENTAL}

    def summary(self) -> "Summary":
        """Return ``result_.summary()``."""
        check_is_fitted(self)
        return self.result_.summary()
