"""What the studies share: their processes, and a Markdown table printer."""

import numpy as np
import pandas as pd

import skwave as sw


def peak(radius, frequency):
    """An AR(2) process with a spectral peak."""
    return sw.ARFIMAProcess(ar=[2 * radius * np.cos(2 * np.pi * frequency), -(radius**2)])


PROCESSES = {
    "white noise": sw.FDProcess(0),
    "AR(1), 0.9": sw.ARFIMAProcess(ar=0.9),
    "AR(1), -0.9": sw.ARFIMAProcess(ar=-0.9),
    "MA(1), 0.99": sw.ARFIMAProcess(ma=0.99),
    "FD(0.45)": sw.FDProcess(0.45),
    "FD(1.2)": sw.FDProcess(1.2),
    "peak, radius 0.98 at 0.09": peak(0.98, 0.09),
    "peak, radius 0.99 at 0.3": peak(0.99, 0.3),
}


def coverage(lower, upper, truth):
    """The percentage of series, along the first axis, whose interval holds the truth."""
    lower, upper, truth = (np.asarray(values) for values in (lower, upper, truth))
    return 100 * ((lower <= truth) & (truth <= upper)).mean(axis=0)


def show(title, rows, columns, digits=1):
    """Print {label: values} as a Markdown table."""
    print(f"\n{title}\n")
    print("| |", " | ".join(map(str, columns)), "|")
    print("|" + " --- |" * (len(columns) + 1))
    for name, values in rows.items():
        cells = [
            v if isinstance(v, str) else "" if pd.isna(v) else f"{v:.{digits}f}" for v in values
        ]
        print(f"| {name} |", " | ".join(cells), "|", flush=True)
