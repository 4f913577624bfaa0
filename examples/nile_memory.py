"""Did the Nile's memory change in 721, or only its fine scales? Saves nile_memory.png."""

import matplotlib.pyplot as plt

import skwave as sw

nile = sw.datasets.load_nile()
periods = {
    "622 to 721": nile.sel(year=slice(None, 721)),
    "722 to 1284": nile.sel(year=slice(722, None)),
}
figure, axes = plt.subplots(1, 3, figsize=(13, 4.2), layout="constrained")
for ax, (name, period) in zip(axes, periods.items(), strict=False):
    print(name)
    for method, estimator in {
        "exact MLE": sw.FDExactMLE(),
        "wavelet MLE": sw.FDWaveletMLE("haar"),
        "wavelet MLE without levels 1 and 2": sw.FDWaveletMLE("haar", min_level=3),
    }.items():
        result = estimator.fit(period).result_
        print(
            f"  {method:36} delta {result.delta:5.2f} ({result.lower:5.2f} to {result.upper:4.2f})"
        )
    sw.FDWaveletMLE("haar").fit(period).result_.plot(ax).set_title(name)
print("Without the two finest levels the intervals overlap: the early record is too short to")
print("tell a change of memory from extra noise at scales of one and two years.\n")

trend = sw.TrendTest().fit(periods["722 to 1284"])
print(trend.summary())
trend.result_.plot(axes[2]).set_title("Trend, 722 to 1284")
figure.savefig("nile_memory.png", dpi=90)
