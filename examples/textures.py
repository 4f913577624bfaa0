"""Classify tiles of scikit-image's brick, grass and gravel. Saves textures.png."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from skimage import data
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import skwave as sw

names = ["brick", "grass", "gravel"]
mosaic = np.hstack([getattr(data, name)() for name in names]).astype(float)
top, bottom = mosaic[:256], mosaic[256:]
rng = np.random.default_rng(0)
spikes = (rng.random(bottom.shape) < 0.005) * rng.normal(0, 1000, bottom.shape)
train, clean, spiked = (sw.cut_tiles(image, 32) for image in (top, bottom, bottom + spikes))
labels = (train.tile_x.values // 512).astype(int)

figure, axes = plt.subplots(3, figsize=(9, 5.6), sharex=True, layout="constrained")
axes[0].imshow(bottom + spikes, cmap="gray", vmin=0, vmax=255)
axes[0].set(title="Test image, with spikes in 0.5% of the pixels", ylabel="y (pixel)")
colours = ListedColormap(["#D55E00", "#009E73", "#0072B2"])
for ax, (kind, features) in zip(
    axes[1:], {"mean": sw.WaveletVariance, "median": sw.MWaveletVariance}.items(), strict=True
):
    model = make_pipeline(
        features(n_levels=3, dim=(-2, -1)), StandardScaler(), LogisticRegression()
    )
    model.fit(train, labels)
    scores = (
        f"{model.score(clean, labels):.1%} clean, {model.score(spiked, labels):.1%} with spikes"
    )
    print(f"{kind}-type features: {scores}")
    predicted = sw.tile_map(spiked, model.predict(spiked))
    mesh = ax.pcolormesh(predicted.x, predicted.y, predicted, cmap=colours, vmin=-0.5, vmax=2.5)
    ax.set(title=f"{kind}-type features: {scores}", ylabel="y (pixel)", ylim=(256, 0), aspect=1)
axes[2].set_xlabel("x (pixel)")
figure.colorbar(mesh, ax=axes[1:], shrink=0.6).set_ticks(range(3), labels=names)
figure.savefig("textures.png", dpi=90)
