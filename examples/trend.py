"""A trend beyond doubt, and one that El Niño hides. Saves trend.png.

Weekly CO2 at Mauna Loa (Keeling and Whorf 2004) and monthly sea temperatures off Peru (NOAA) come
from statsmodels. The Southern Oscillation Index comes from iris-sample-data.
"""

from pathlib import Path

import iris_sample_data
import matplotlib.pyplot as plt
import pandas as pd
import xarray as xr
from statsmodels.datasets import co2, elnino

import skwave as sw

weekly = co2.load_pandas().data.co2.to_xarray().rename(index="time").assign_attrs(units="ppm")
table = elnino.load_pandas().data.drop(columns="YEAR")
months = pd.date_range("1950", periods=table.size, freq="MS")
sea = xr.DataArray(table.to_numpy().ravel(), {"time": months}, attrs={"units": "°C"})
soi = xr.load_dataset(Path(iris_sample_data.path, "SOI_Darwin.nc")).SOI_Darwin
index = soi.rolling(time=5, center=True).mean().rename("SOI")  # single months are mostly weather

fits = {
    "CO2 at Mauna Loa": sw.TrendRegression(degree=2).fit(weekly),
    "The sea off Peru, allowing for the SOI": sw.TrendRegression().fit(sea, exog=index),
}
figure, axes = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
for ax, (title, fitted) in zip(axes, fits.items(), strict=True):
    print(fitted.summary(), end="\n\n")
    fitted.result_.plot(ax).set_title(title)
figure.savefig("trend.png", dpi=90)
