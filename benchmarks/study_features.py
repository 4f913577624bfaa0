"""Accuracy and speed of WaveletFeatures on series, beside aeon's MiniRocket.

Usage: python benchmarks/study_features.py FOLDER [--without-minirocket]

FOLDER holds sets of the UCR archive as NAME.npz, with X_train, y_train, X_test and y_test. In the
order of their names, the first, third, ... set are the half on which the features were chosen.
BasicMotions and JapaneseVowels come with aeon, and PLAID with sktime. Run it on one thread.
"""

import argparse
import time
import warnings
from importlib.metadata import distribution
from pathlib import Path
from typing import NamedTuple

import numpy as np
from aeon.datasets import load_from_ts_file
from aeon.transformations.collection.convolution_based import MiniRocket
from common import show
from sklearn.linear_model import RidgeClassifierCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import skwave as sw

SHIPPED = {"BasicMotions": "aeon", "JapaneseVowels": "aeon", "PLAID": "sktime"}
PENALTIES = (np.logspace(-3, 3, 10), (0.1, 1, 10))  # those of MiniRocket's paper; the default


class Split(NamedTuple):
    X_train: object
    y_train: np.ndarray
    X_test: object
    y_test: np.ndarray


class Outcome(NamedTuple):
    accuracy: float
    with_default_penalties: float
    seconds: float  # to transform both parts
    n_features: int


def load_ucr(path):
    with np.load(path) as arrays:
        X_train, X_test = (arrays[name][:, None] for name in ("X_train", "X_test"))
        return Split(X_train, arrays["y_train"], X_test, arrays["y_test"])


def load_shipped(name):
    package = SHIPPED[name]
    folder = distribution(package).locate_file(f"{package}/datasets/data/{name}")
    train, test = (load_from_ts_file(f"{folder}/{name}_{part}.ts") for part in ("TRAIN", "TEST"))
    return Split(*train, *test)


def zero_padded(split):
    """MiniRocket needs series of one length."""
    length = max(case.shape[-1] for case in [*split.X_train, *split.X_test])

    def pad(X):
        return np.array([np.pad(case, [(0, 0), (0, length - case.shape[-1])]) for case in X])

    return split._replace(X_train=pad(split.X_train), X_test=pad(split.X_test))


def evaluate(transformer, split):
    transformer.fit(split.X_train).transform(split.X_train[:2])  # compiling is not timed
    start = time.process_time()
    train, test = transformer.transform(split.X_train), transformer.transform(split.X_test)
    seconds = time.process_time() - start
    accuracies = []
    for penalties in PENALTIES:
        model = make_pipeline(StandardScaler(), RidgeClassifierCV(penalties))
        accuracies.append(100 * model.fit(train, split.y_train).score(test, split.y_test))
    return Outcome(*accuracies, seconds, train.shape[1])


def compare(title, splits, with_minirocket):
    rows, ours, theirs = {}, [], []
    for name, split in splits.items():
        ours.append(evaluate(sw.WaveletFeatures(), split))
        theirs.append(Outcome(*[np.nan] * 4))
        if with_minirocket:
            theirs[-1] = evaluate(MiniRocket(random_state=0), zero_padded(split))
        speed = theirs[-1].seconds / ours[-1].seconds
        rows[name] = [ours[-1].accuracy, theirs[-1].accuracy, str(ours[-1].n_features), speed]
    ours, theirs = Outcome(*np.mean(ours, axis=0)), Outcome(*np.mean(theirs, axis=0))
    speed = theirs.seconds / ours.seconds
    rows["mean"] = [ours.accuracy, theirs.accuracy, f"{ours.n_features:.0f}", speed]
    rows["mean, default penalties"] = [one.with_default_penalties for one in (ours, theirs)]
    show(title, rows, ["WaveletFeatures", "MiniRocket", "features", "times faster"], digits=2)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--without-minirocket", dest="minirocket", action="store_false")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "X holds")  # the padding of some sets looks like a code
    paths = sorted(arguments.folder.glob("*.npz"))
    for title, half in {"Development half": paths[::2], "Held-out half": paths[1::2]}.items():
        compare(title, {path.stem: load_ucr(path) for path in half}, arguments.minirocket)
    shipped = {name: load_shipped(name) for name in SHIPPED}
    compare("Channels and unequal lengths", shipped, arguments.minirocket)
