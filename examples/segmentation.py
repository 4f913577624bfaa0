"""Segment a photograph from a few boxes, and show which features decided.

The photograph is scikit-image's camera man (Lav Varshney, CC0). The boxes are model-labelled, and
nothing outside them has a label, so the maps have no accuracy. Saves segmentation.png.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch, Rectangle
from skimage import data, segmentation
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import skwave as sw

WINDOW = 16
COLOURS = {"structure": "#D55E00", "coat": "#CC79A7", "grass": "#009E73", "sky": "#56B4E9"}
BOXES = [  # class, top, left, height, width
    ("sky", 10, 20, 64, 96),
    ("sky", 70, 350, 40, 64),
    ("coat", 200, 40, 96, 80),
    ("coat", 400, 20, 48, 48),
    ("grass", 250, 400, 48, 96),
    ("grass", 430, 420, 64, 64),
    ("structure", 180, 340, 40, 160),  # buildings
    ("structure", 290, 272, 56, 40),  # the tripod
]

# Train on overlapping tiles from the boxes.
image = data.camera()
tiles, labels = [], []
for name, top, left, height, width in BOXES:
    box = sw.cut_tiles(image[top : top + height, left : left + width], WINDOW, stride=4)
    tiles += list(box.values)
    labels += [name] * len(box)
features = sw.WaveletFeatures(dim=(-2, -1), rotation_invariant=True)
scaler, logistic = StandardScaler(), LogisticRegression(C=0.1, class_weight="balanced")
classifier = make_pipeline(scaler, logistic).fit(features.fit_transform(tiles), labels)

# The same classifier takes the window around each pixel, and regions of any shape.
pixels = features.transform_pixels(image, WINDOW).reshape(image.size, -1)
by_pixel = classifier.decision_function(pixels).argmax(axis=1)
regions = segmentation.slic(image, n_segments=400, compactness=0.07, channel_axis=None)
inner = np.where(segmentation.find_boundaries(regions), 0, regions)  # outlines mix two classes
rows = features.transform_regions(image, inner)
by_region = pd.Series(classifier.decision_function(rows.to_numpy()).argmax(axis=1), rows.index)

# A feature's part in a decision: what it adds to the winner's score over the runner-up's.
runner_up = classifier.decision_function(pixels).argsort(axis=1)[:, -2]
parts = scaler.transform(pixels) * (logistic.coef_[by_pixel] - logistic.coef_[runner_up])
parts = pd.DataFrame(parts, columns=features.get_feature_names_out())
parts = parts.groupby(logistic.classes_[by_pixel]).mean()

figure = plt.figure(figsize=(13, 7), layout="constrained")
above, below = figure.subfigures(2, height_ratios=[2, 1])
maps = above.subplots(1, 3)
titles = ["Training boxes (model-labelled)", "transform_pixels", "transform_regions"]
for ax, title in zip(maps, titles, strict=True):
    ax.imshow(image, cmap="gray")
    ax.set_title(title)
    ax.set_axis_off()
for name, top, left, height, width in BOXES:
    maps[0].add_patch(Rectangle((left, top), width, height, fill=False, ec=COLOURS[name], lw=2))
palette = ListedColormap([COLOURS[name] for name in logistic.classes_])
for ax, classes in zip(maps[1:], [by_pixel, by_region[regions.ravel()]], strict=True):
    ax.imshow(np.reshape(classes, image.shape), cmap=palette, vmin=-0.5, vmax=3.5, alpha=0.6)
maps[2].imshow(np.ma.masked_where(inner > 0, inner), cmap="gray_r", alpha=0.3)
handles = [Patch(color=colour, label=name) for name, colour in COLOURS.items()]
above.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)

definitions = features.describe_features().definition
for ax, name in zip(below.subplots(1, 4), COLOURS, strict=True):
    deciding = parts.loc[name].nlargest(5)
    deciding[::-1].plot.barh(ax=ax, color=COLOURS[name], fontsize=9, title=f"Why {name}?")
    print(f"{name}: {deciding.index[0]}, {definitions[deciding.index[0]]}")
below.supxlabel("mean part in the log odds over the runner-up", fontsize=10)
figure.savefig("segmentation.png", dpi=85)
