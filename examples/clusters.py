"""Cluster the growth of US economic series by scale. Saves clusters.png.

The quarterly data, 1959 to 2009, come from statsmodels (Federal Reserve Bank of St. Louis, and
the Bureau of Labor Statistics). The robust matrices keep a few recessions from deciding all.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from statsmodels.datasets import macrodata

import skwave as sw

data = macrodata.load_pandas().data.set_index(pd.period_range("1959Q1", "2009Q3", freq="Q"))
amounts = {"realgdp": "output", "realcons": "consumption", "realinv": "investment"}
amounts |= {"realdpi": "income", "realgovt": "government", "cpi": "prices", "m1": "money"}
rates = {"tbilrate": "interest", "unemp": "unemployment"}
growth = pd.concat([np.log(data[list(amounts)]), data[list(rates)]], axis=1).diff().dropna()
growth = growth.rename(columns=amounts | rates)

result = sw.WaveletCovariance("d4", n_levels=4, robust=True).fit(growth).result_
components = result.principal_components(standardize=True)
print(components.summary())

figure, axes = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")
components.plot(axes[0])
for ax, level, periods in zip(axes[1:], (1, 4), ("6 to 12 months", "4 to 8 years"), strict=True):
    distance = 1 - np.abs(result.correlation.sel(level=level).values)
    tree = hierarchy.linkage(squareform(distance, checks=False), "average")
    hierarchy.dendrogram(tree, labels=list(growth), orientation="right", ax=ax)
    ax.set(title=f"Periods of {periods}", xlabel="1 - |wavelet correlation|")
figure.savefig("clusters.png", dpi=90)
