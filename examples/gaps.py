"""Three real records with missing values, taken as they are. Saves gaps.png.

Weekly CO2 at Mauna Loa (Keeling and Whorf 2004) comes from statsmodels. The Southern Oscillation
Index and the OSTIA sea temperatures (Met Office) come from iris-sample-data.
"""

import warnings
from pathlib import Path

import iris_sample_data
import matplotlib.pyplot as plt
import xarray as xr
from statsmodels.datasets import co2

import skwave as sw

folder = Path(iris_sample_data.path)
records = {
    "Mauna Loa CO2: gaps inside": co2.load_pandas().data.co2,
    "SOI: missing at the end": xr.load_dataset(folder / "SOI_Darwin.nc").SOI_Darwin,
    "Sea temperature: land is masked": xr.load_dataset(
        folder / "ostia_monthly.nc"
    ).surface_temperature,
}
warnings.filterwarnings("ignore", ".*series cannot be analysed")  # the land; the summary says so
figure, axes = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")
for ax, (title, record) in zip(axes, records.items(), strict=True):
    variance = sw.WaveletVariance("d4").fit(record)
    print(variance.summary(), end="\n\n")
    variance.result_.plot(ax).set_title(title)
figure.savefig("gaps.png", dpi=90)
