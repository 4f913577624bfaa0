"""WaveletFeatures on images, beside uniform local binary patterns: accuracy, speed and memory.

    python benchmarks/study_image_features.py FOLDER   # accuracy and speed
    python benchmarks/study_image_features.py --scene  # transform_pixels on 4096 x 4096 pixels

FOLDER holds kth_tips.npz, with the arrays images (n, 96, 96, 3), label, scale and shot of KTH-TIPS,
and ccsn.zip, with the CCSN cloud photographs at 96 x 96 in a folder for each class.
"""

import argparse
import resource
import time
import zipfile
from pathlib import Path

import numpy as np
from common import show
from PIL import Image
from skimage import color, data, transform
from skimage.feature import local_binary_pattern
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import RepeatedStratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import skwave as sw


def grey(images):
    return np.round(255 * color.rgb2gray(images)).astype(np.uint8)


def binary_patterns(images):
    """Histograms at radii 1, 2 and 3, and for colour the mean and deviation of each channel."""
    if images.ndim == 4:
        return np.hstack([binary_patterns(grey(images)), images.mean((1, 2)), images.std((1, 2))])

    def histogram(image, radius):
        codes = local_binary_pattern(image, 8 * radius, radius, "uniform").astype(int)
        return np.bincount(codes.ravel(), minlength=8 * radius + 2) / codes.size

    return np.array([np.hstack([histogram(one, radius) for radius in (1, 2, 3)]) for one in images])


METHODS = {
    "local binary patterns": binary_patterns,
    "`WaveletFeatures`": sw.WaveletFeatures(dim=(1, 2)).fit_transform,
    "with `rotation_invariant`": sw.WaveletFeatures(
        dim=(1, 2), rotation_invariant=True
    ).fit_transform,
}


def classifier():
    return make_pipeline(StandardScaler(), LogisticRegression(max_iter=2000))


def held_out(features, labels, is_training, test_features=None):
    fitted = classifier().fit(features[is_training], labels[is_training])
    test_features = features if test_features is None else test_features
    return 100 * fitted.score(test_features[~is_training], labels[~is_training])


def cross_validated(features, labels):
    folds = RepeatedStratifiedKFold(n_splits=5, n_repeats=5, random_state=1)
    return 100 * cross_val_score(classifier(), features, labels, cv=folds).mean()


def timed(method, images):
    """Return the features, and the milliseconds for an image."""
    method(images[:2])  # compiles
    start = time.process_time()
    features = method(images)
    return features, 1000 * (time.process_time() - start) / len(images)


def rotated(images):
    """Turn each image by a random angle, with bilinear interpolation and mirrored corners."""
    angles = np.random.default_rng(1).uniform(0, 360, len(images))
    turned = [
        transform.rotate(image, angle, mode="reflect", preserve_range=True)
        for image, angle in zip(images, angles, strict=True)
    ]
    return np.round(turned).astype(np.uint8)


def read_clouds(path):
    with zipfile.ZipFile(path) as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".jpg"))
        images = [np.asarray(Image.open(archive.open(name)).convert("RGB")) for name in names]
    return np.array(images), np.array([Path(name).parent.name for name in names])


def compare(folder):
    kth = np.load(folder / "kth_tips.npz")
    textures, materials = grey(kth["images"]), kth["label"]
    by_shot, by_scale = np.isin(kth["shot"], [1, 5, 9]), np.isin(kth["scale"], [4, 5, 6])
    turned = rotated(textures)
    clouds, genera = read_clouds(folder / "ccsn.zip")
    faces = np.round(255 * data.lfw_subset()).astype(np.uint8)
    is_face = np.arange(len(faces)) < 100
    accuracy, cost = {}, {}
    for name, method in METHODS.items():
        of_textures, grey_time = timed(method, textures)
        of_clouds, colour_time = timed(method, clouds)
        accuracy[name] = [
            held_out(of_textures, materials, by_shot),
            held_out(of_textures, materials, by_scale),
            held_out(of_textures, materials, by_shot, method(turned)),
            cross_validated(of_clouds, genera),
            cross_validated(method(faces), is_face),
        ]
        cost[name] = [str(of_textures.shape[1]), grey_time, str(of_clouds.shape[1]), colour_time]
    show("Accuracy, %", accuracy, ["shots", "scales", "rotated", "clouds", "faces"])
    show("Cost", cost, ["features, grey", "ms", "features, colour", "ms"], digits=2)


def large_scene():
    scene = np.random.default_rng(0).normal(size=(4096, 4096))
    features = sw.WaveletFeatures(dim=(0, 1)).fit(scene)
    features.transform_pixels(scene[:64, :64], 16)  # compiles
    rows = {}
    for window in (16, 128):
        start = time.process_time()
        features.transform_pixels(scene, window)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024  # Linux counts KiB
        rows[f"window {window}"] = [time.process_time() - start, peak / 1e9]
    show("4096 x 4096 pixels", rows, ["seconds", "peak memory, GB"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    job = parser.add_mutually_exclusive_group(required=True)
    job.add_argument("folder", type=Path, nargs="?")
    job.add_argument("--scene", action="store_true")
    arguments = parser.parse_args()
    if arguments.scene:
        large_scene()
    else:
        compare(arguments.folder)
