"""Draws the pictures of the tutorials from the result files of their examples.

Usage: python docs/tutorial_pictures.py slab-results bracket-results
Needs matplotlib and vtk.
"""

import csv
import sys
from itertools import groupby
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

PLOTS = Path(__file__).parent / "plots"


def field(axes: Axes, folder: Path, name: str, scales: tuple[float, float], title: str) -> None:
    """Contours of one array; `scales` convert lengths and values from SI."""
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(folder / "result.vtu"))
    reader.Update()
    grid = reader.GetOutput()
    x, y, _ = scales[0] * vtk_to_numpy(grid.GetPoints().GetData()).T
    quads = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 4)
    triangles = np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])
    values = scales[1] * vtk_to_numpy(grid.GetPointData().GetArray(name))
    plt.colorbar(axes.tricontourf(x, y, triangles, values, levels=14), shrink=0.8)
    axes.set(title=title, aspect="equal")


def diagram(axes: Axes, file: Path, case: str, column: str, scales: tuple[float, float]) -> None:
    """One column of a section line against the distance, broken at gaps."""
    with file.open(encoding="utf-8", newline="") as lines:
        rows = [row for row in csv.DictReader(lines) if row["case"] == case]
    for _, stretch in groupby(rows, key=lambda row: row["stretch"]):
        x, y = np.multiply(scales, [[float(r["distance"]), float(r[column])] for r in stretch]).T
        axes.plot(x, y, color="tab:blue")
        axes.fill_between(x, y, color="tab:blue", alpha=0.2)
    axes.grid(alpha=0.3)


def main(slab: Path, bracket: Path) -> None:
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
    field(left, slab, "deflection (SLS)", (1, 1e3), "SLS deflection, mm")
    left.axvline(12, color="white", linestyle="--")
    diagram(right, slab / "section-1-axis-3.csv", "ULS", "mss", (1, 1e-3))
    right.set(title="ULS moment along axis 3, kN·m/m", xlabel="distance, m")
    right.invert_yaxis()
    figure.savefig(PLOTS / "slab.png", dpi=90)

    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
    field(left, bracket, "von_mises", (1e3, 1e-6), "von Mises stress, MPa")
    left.plot([65, 65], [0, 40], color="white", linestyle="--")
    diagram(right, bracket / "section-1-arm.csv", "default", "sxx", (1e3, 1e-6))
    right.set(title="sxx on the bottom face across the arm, MPa", xlabel="distance, mm")
    figure.savefig(PLOTS / "bracket.png", dpi=90)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
