"""The denoiser's errors beside those of scikit-image's `denoise_wavelet` with "sym4".

Name the parts to run: signals, coloured, photographs. By default all run.
"""

import sys

import numpy as np
import pywt
from common import show
from skimage import color, data
from skimage.restoration import denoise_wavelet

import skwave as sw

rng = np.random.default_rng(0)
N_DRAWS = 12
CLASSIC = ["Blocks", "Bumps", "HeaviSine", "Doppler"]
OTHERS = ["Piece-Regular", "Piece-Polynomial", "Ramp", "LinChirp", "QuadChirp", "TwoChirp"]
OTHERS += ["MishMash", "HiSine", "LoSine", "Riemann", "random walk", "AR(1), 0.95"]


def signal(name, n, deviation):
    if name == "random walk":
        values = rng.normal(size=n).cumsum()
    elif name == "AR(1), 0.95":
        values = sw.ARFIMAProcess(ar=0.95).simulate(n, random_state=rng)
    else:
        values = pywt.data.demo_signal(name, n)[:n]
    return deviation * values / values.std()


def rmse(estimates, truth):
    return np.sqrt(np.mean((estimates - truth) ** 2, axis=-1)).mean()


def ratio(truth, noise, **options):
    """Return our mean RMSE over the peer's."""
    X = truth + noise
    peer = np.array([denoise_wavelet(x, wavelet="sym4") for x in X])
    return rmse(sw.WaveletDenoiser(**options).fit_transform(X), truth) / rmse(peer, truth)


def signals():
    settings = {
        "default": (2048, 7, {}),
        "universal": (2048, 7, {"threshold": "universal"}),
        "deviation 2": (2048, 2, {}),
        "deviation 30": (2048, 30, {}),
        "N = 301": (301, 7, {}),
        "N = 4,096": (4096, 7, {}),
    }
    rows = {}
    for name in CLASSIC + OTHERS:
        rows[name] = []
        for n, deviation, options in settings.values():
            noise = rng.normal(size=(N_DRAWS * min(n, 2048) // n, n))
            rows[name].append(ratio(signal(name, n, deviation), noise, **options))
        if name == CLASSIC[-1]:
            rows["mean of these four"] = np.mean(list(rows.values()), axis=0)
    show("RMSE over the peer's, in white noise", rows, list(settings), digits=2)


def coloured():
    processes = {
        "white": sw.FDProcess(0),
        **{f"AR(1), {ar}": sw.ARFIMAProcess(ar=ar) for ar in (-0.6, 0.5, 0.8, 0.95)},
        "FD(0.4)": sw.FDProcess(0.4),
    }
    models, rows = ("auto", "white", "level"), {}
    truths = [signal(name, 2048, 7) for name in CLASSIC]
    for name, process in processes.items():
        noise = process.simulate(2048, N_DRAWS // 2, random_state=rng) / np.sqrt(process.acvs(0)[0])
        denoisers = [sw.WaveletDenoiser(noise=model) for model in models]
        rows[name] = [
            np.mean([rmse(d.fit_transform(t + noise), t) for t in truths]) for d in denoisers
        ]
        rows[name] += [rmse(denoisers[k].fit_transform(noise), 0) for k in (0, 2)]
    columns = [*models, "noise alone, auto", "noise alone, level"]
    show("RMSE on the four signals, in noise of unit variance", rows, columns, digits=2)


def photographs():
    images = {name: getattr(data, name)() / 255 for name in ("camera", "coins", "moon", "grass")}
    for name in ("astronaut", "coffee", "chelsea"):
        images[f"{name}, grey"] = color.rgb2gray(getattr(data, name)())
        images[f"{name}, colour"] = getattr(data, name)() / 255
    deviations, rows = (0.04, 0.1, 0.2), {}
    for name, image in images.items():
        channels, rows[name] = (2 if image.ndim == 3 else None), []
        for deviation in deviations:
            x = image + rng.normal(0, deviation, image.shape)
            ours = sw.WaveletDenoiser(dim=(0, 1), channel_dim=channels).fit_transform(x)
            peer = denoise_wavelet(
                x, wavelet="sym4", channel_axis=channels, convert2ycbcr=channels is not None
            )
            errors = [np.mean((np.clip(one, 0, 1) - image) ** 2) for one in (peer, ours)]
            rows[name].append(10 * np.log10(errors[0] / errors[1]))
    show("Gain in dB, by the noise's deviation", rows, deviations)


if __name__ == "__main__":
    parts = [signals, coloured, photographs]
    for part in [part for part in parts if part.__name__ in sys.argv] or parts:
        part()
