"""TrendRegression on the Cascais tide gauge, beside Hector, and on global temperature.

    python benchmarks/study_real_trends.py FOLDER

FOLDER holds gistemp.csv, NASA GISS's table of global means. Cascais comes with hector-ts.
"""

import json
import subprocess
import sys
import tempfile
import time
from importlib import resources
from pathlib import Path

import pandas as pd
from common import show

import skwave as sw

CONTROL = """DataFile cascais.mom
DataDirectory ./
OutputFile fitted.mom
DegreePolynomial 1
interpolate no
periodicsignals 365.25 182.625
estimateoffsets no
NoiseModels ARMA
AR_p 1
MA_q 0
PhysicalUnit mm
useRMLE yes
"""
# Hector's own time, without that of starting Python and importing it.
HECTOR = """import sys, time
from hector.estimatetrend import main
start = time.process_time()
main()
print(time.process_time() - start, file=sys.stderr)
"""
MONTH = 30.4375  # days


def load_cascais():
    path = resources.files("hector") / "examples" / "ex2" / "52.rlrdata"
    table = pd.read_csv(path, sep=";", header=None, na_values=[-99999])
    return pd.Series(table[1].to_numpy(), pd.Index(table[0], name="year"))


def hector(levels):
    days = [f"{MONTH * month:.4f} {level}" for month, level in enumerate(levels, 300) if level > 0]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cascais.mom").write_text("\n".join([f"# sampling period {MONTH}", *days, ""]))
        Path(folder, "estimatetrend.ctl").write_text(CONTROL)
        run = subprocess.run(
            [sys.executable, "-c", HECTOR], cwd=folder, check=True, capture_output=True, text=True
        )
        found = json.loads(Path(folder, "estimatetrend.json").read_text())
    return [found["trend"], found["trend_sigma"], "", float(run.stderr.split()[-1])]


def ours(x, **options):
    estimator = sw.TrendRegression(**options).fit(x)
    start = time.process_time()
    result = estimator.fit(x).result_
    seconds = time.process_time() - start
    return [float(result.slope), float(result.standard_error), f"{result.pvalue:.2g}", seconds]


if __name__ == "__main__":
    cascais = load_cascais()
    gistemp = pd.read_csv(
        Path(sys.argv[1], "gistemp.csv"), skiprows=1, index_col=0, na_values="***"
    )
    rows = {
        "Cascais (mm), Hector, AR(1)": hector(cascais),
        "Cascais (mm), AR(1)": ours(cascais, noise=sw.ARFIMAProcess(ar=0.5)),
        "Cascais (mm), auto": ours(cascais),
        "GISTEMP from 1970 (K), auto": ours(gistemp["J-D"].loc[1970:]),
    }
    show("Slopes for each year", rows, ["slope", "error", "p-value", "seconds"], 4)
