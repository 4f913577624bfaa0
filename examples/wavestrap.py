"""The wavestrap on US quarterly data, 1959 to 2009, from statsmodels. Saves wavestrap.png."""

import matplotlib.pyplot as plt
import pandas as pd
from scipy import stats
from statsmodels.datasets import macrodata

import skwave as sw

table = macrodata.load_pandas().data
table.index = pd.period_range("1959Q1", periods=len(table), freq="Q")
unemployment = table["unemp"].rename("unemployment")
growth = (100 * table["realgdp"].pct_change()).rename("GDP growth")

persistence = sw.Wavestrap(random_state=0).fit(growth)
print(persistence.summary(), end="\n\n")

rate = table["tbilrate"].rename("T-bill rate")
test = sw.WavestrapCorrelationTest(random_state=0).fit(rate, unemployment)
print(test.summary())
pearson = stats.pearsonr(rate, unemployment)
print(f"Pearson's test, which assumes independent values, gives p = {pearson.pvalue:.2g}.")

figure, axes = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
persistence.result_.plot(axes[0])
test.result_.plot(axes[1])
figure.savefig("wavestrap.png", dpi=90)
