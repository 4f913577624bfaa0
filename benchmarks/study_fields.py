"""Simulated fields, and section 6 of Mondal and Percival (2010) on them. Under a minute."""

import numpy as np
from common import show

import skwave as sw

rng = np.random.default_rng(7)
FIELDS = {f"Brownian, hurst {h}": sw.FractionalBrownianField(h) for h in (0.2, 0.5, 0.8)}
FIELDS["exponential, range 10"] = sw.StationaryField(lambda dy, dx: np.exp(-np.hypot(dy, dx) / 10))
LEVELS = (1, 2, 3)

rows = {}
for name, field in FIELDS.items():
    images = field.simulate((48, 64), 1500, rng)
    mean, median = (
        kind("haar", n_levels=3, log=False, dim=(1, 2), diagonal=True).fit_transform(images)
        for kind in (sw.WaveletVariance, sw.MWaveletVariance)
    )
    truth = field.wavelet_variance("haar", 3).values.diagonal()
    rows[name] = [*(mean.mean(axis=0) / truth), *(mean.var(axis=0) / median.var(axis=0))]
columns = [f"{what}, level {j}" for what in ("average / exact", "efficiency") for j in LEVELS]
show("Haar wavelet variances of 1,500 fields of 48 x 64", rows, columns, 2)
