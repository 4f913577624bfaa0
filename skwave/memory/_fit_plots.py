"""The plots of a fitted FD process."""

from typing import TYPE_CHECKING

import xarray as xr
from scipy import special

from skwave._base.tables import coverage
from skwave.plotting import COLOURS, FEW, draw_spread, each_series, label, log_y, scale_axis, style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_levels(ax: "Axes", fit: xr.Dataset, decimated: bool) -> None:
    """Draw the observed and fitted wavelet variances of one series."""
    scale, variance, fitted = fit["scale"], fit["variance"], fit["fitted_variance"]
    used = fit["level"] >= fit.attrs["min_level"]
    ax.plot(scale[used], variance[used], "o", color=COLOURS[0], label="observed")
    if not used.all():
        ax.plot(scale[~used], variance[~used], "o", color=COLOURS[0], mfc="none", label="not used")
    name = f"fitted: delta {fit['delta']:.3f} ({fit['lower']:.3f} to {fit['upper']:.3f})"
    ax.plot(scale, fitted, color=COLOURS[1], label=name)

    # DWT coefficients are nearly independent; of the MODWT's, one in 2^level is.
    dof = fit["n_coefficients"] if decimated else fit["n_coefficients"] / 2 ** fit["level"]
    dof, alpha = dof.clip(1), fit.attrs["alpha"]
    low = fitted * special.chdtri(dof, 1 - alpha / 2) / dof
    high = fitted * special.chdtri(dof, alpha / 2) / dof
    expected = f"about {coverage(alpha)} of estimates under the fit"
    ax.fill_between(scale, low, high, color=COLOURS[1], alpha=0.15, lw=0, label=expected)
    scale_axis(ax, scale)
    log_y(ax, variance)
    ax.set_ylabel(label(variance))


def draw_profile(
    ax: "Axes", drop: xr.DataArray, series_dims: tuple[str, ...], alpha: float
) -> None:
    """Draw how far the log likelihood lies below its maximum, and where an interval ends."""
    deltas = drop["delta"].values
    if drop.size > FEW * deltas.size:
        draw_spread(ax, deltas, drop, series_dims)
    else:
        for k, (name, part) in enumerate(each_series(drop.to_dataset(name="llf"), series_dims)):
            ax.plot(deltas, part["llf"], label=name, **style(k))
    cut = -special.chdtri(1, alpha) / 2
    ax.axhline(cut, color="0.4", ls=":", label=f"{coverage(alpha)} likelihood interval")
    ax.set(xlabel="delta", ylabel="log likelihood, less its maximum", ylim=(5 * cut, -cut / 4))
