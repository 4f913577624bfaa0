"""The Nile minima, as analysed by Whitcher, Byers, Guttorp and Percival (2002). Saves nile.png."""

import matplotlib.pyplot as plt

import skwave as sw

nile = sw.datasets.load_nile()
test = sw.VarianceHomogeneityTest(n_levels=4).fit(nile)
print(test.summary(), end="\n\n")

change = int(test.result_.location.sel(level=1))
periods = {
    f"622 to {change}": nile.sel(year=slice(None, change)),
    f"{change + 1} to 1284": nile.sel(year=slice(change + 1, None)),
}
parts = sw.mra(nile, "d4", n_levels=4, boundary="reflection")

bands = ["series", *parts.band.values]
layout = [[band, "variance" if row < 3 else "curves"] for row, band in enumerate(bands)]
figure, axes = plt.subplot_mosaic(layout, figsize=(11, 7), layout="constrained")
for band, values in zip(bands, [nile, *parts], strict=True):
    ax = axes[band]
    ax.plot(nile.year, values, color="#0072B2", lw=0.7)
    ax.axvline(change, color="#D55E00", ls=":")
    ax.set_ylabel(f"{band} (cm)")
    ax.tick_params(labelbottom=band == bands[-1])
axes["series"].set_title("Nile minima and their multiresolution analysis")
axes[bands[-1]].set_xlabel("year")

for name, period in periods.items():
    variance = sw.WaveletVariance("haar", n_levels=4).fit(period)
    print(name, variance.summary(), sep="\n", end="\n\n")
    variance.result_.plot(axes["variance"], label=name)
axes["variance"].set_title("Wavelet variance, with 95% intervals")
test.result_.plot(axes["curves"]).set_title("Cumulative sums of squares")
figure.savefig("nile.png", dpi=100)
print("Saved nile.png")
