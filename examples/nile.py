"""The Nile minima, as analysed by Whitcher, Byers, Guttorp and Percival (2002). Saves nile.png."""

import matplotlib.pyplot as plt

import skwave as sw

nile = sw.datasets.load_nile()
test = sw.VarianceHomogeneityTest(n_levels=4).fit(nile)
print(test.summary(), end="\n\n")

# The test finds the year 720. As in the paper, the record is split after its first 100 years.
periods = {
    "622 to 721": nile.sel(year=slice(None, 721)),
    "722 to 1284": nile.sel(year=slice(722, None)),
}
layout = [["parts", "variance"], ["parts", "curves"]]
figure, axes = plt.subplot_mosaic(layout, figsize=(11, 7), layout="constrained")
sw.plot_coefficients(sw.mra(nile, "d4", n_levels=4, boundary="reflection"), axes["parts"])
axes["parts"].axvline(721.5, color="#D55E00", ls=":")
axes["parts"].set_title("The Nile minima, scale by scale")

for name, period in periods.items():
    variance = sw.WaveletVariance("haar", n_levels=4).fit(period)
    print(name, variance.summary(), sep="\n", end="\n\n")
    variance.result_.plot(axes["variance"], label=name)
axes["variance"].set_title("Wavelet variance, with 95% intervals")
test.result_.plot(axes["curves"]).set_title("Cumulative sums of squares")
axes["curves"].set_ylim(-0.1, 0.3)
axes["curves"].legend(fontsize="small", ncols=2, loc="upper right")
figure.savefig("nile.png", dpi=100)
print("Saved nile.png")
