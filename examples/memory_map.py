"""A map of long memory in modelled air temperature, computed lazily. Saves memory_map.png.

The data are HadCM3 annual means, 1860 to 2099 (Met Office, Open Government Licence), from
iris-sample-data. No polynomial follows the warming closely, and what it missed would pass for
memory. So each cell's share of the region's smoothed temperature is taken out first.
"""

from pathlib import Path

import iris_sample_data
import xarray as xr

import skwave as sw

path = Path(iris_sample_data.path, "A1B_north_america.nc")
temperature = xr.open_dataset(path, chunks={"time": -1}).air_temperature.chunk(latitude=10)
region = temperature.mean(["latitude", "longitude"]).compute()
warming = region.rolling(time=21, center=True, min_periods=1).mean()
share = xr.cov(temperature, warming, "time") / warming.var(ddof=1)
result = sw.LongMemory().fit(temperature - share * warming).result_.compute()
print(result.summary())
ax = result.plot()
ax.set_title("Memory of annual air temperature")
ax.figure.savefig("memory_map.png", dpi=90)
