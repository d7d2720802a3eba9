"""Solves a clamped disk, reads result.vtu with VTK itself, and compares with the closed form.

Usage: python tests/vtk_readback.py PATH-TO-SPLATE
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import VTK_QUAD
from vtkmodules.vtkFiltersCore import vtkFeatureEdges, vtkStaticCleanPolyData
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

Array = NDArray[np.float64]

RADIUS, THICKNESS, YOUNG, POISSON = 2.0, 0.2, 30e9, 0.2
BENDING = YOUNG * THICKNESS**3 / (12 * (1 - POISSON**2))
SHEAR = 5 / 6 * YOUNG / (2 * (1 + POISSON)) * THICKNESS

# The second name has all that XML must escape.
PRESSURES = {"dead": 5e3, 'Böe <1> & "2"': -2e3}

# Relative to the field's largest value. Each derivative of w costs a digit or two.
TOLERANCES = {
    "deflection": 1e-8,
    "displacement": 1e-8,
    "rotation": 1e-6,
    "moment": 1e-5,
    "principal_moment": 1e-5,
    "shear": 2e-4,
    "stress": 1e-5,
    "von_mises": 1e-5,
    "shear_share": 5e-4,
}

COMPONENTS = {
    "displacement": ["x", "y", "z"],
    "rotation": ["theta_x", "theta_y", "z"],
    "moment": ["mxx", "myy", "mxy"],
    "principal_moment": ["m1", "m2"],
    "shear": ["qx", "qy", "z"],
    "stress": ["sxx", "syy", "sxy"],
}

# The envelope has a least and a greatest value of each.
SCALAR_FIELDS = 14


def problem(model: str) -> str:
    loads = "".join(
        f"[[load]]\ncase = '{case}'\npressure = {pressure}\n"
        for case, pressure in PRESSURES.items()
    )
    return f"""
        geometry = {{ shape = "disk", radius = {RADIUS} }}
        plate = {{ model = "{model}", thickness = {THICKNESS} }}
        material = {{ young = {YOUNG}, poisson = {POISSON} }}
        support = [{{ on = "boundary", kind = "clamped" }}]
        mesh = {{ degree = 5, subdivide = 16 }}
        solver = {{ tolerance = 1e-11 }}
        {loads}"""


def closed_form(points: Array, q: float, model: str) -> dict[str, Array]:
    """Kirchhoff's solution; shear deformation adds to the deflection alone."""
    x, y, zero = points[:, 0], points[:, 1], np.zeros(len(points))
    r2 = x**2 + y**2
    gap = RADIUS**2 - r2
    w = q * gap**2 / (64 * BENDING)
    if model == "reissner-mindlin":
        w += q * gap / (4 * SHEAR)
    hoop = q / 16 * ((1 + POISSON) * RADIUS**2 - (1 + 3 * POISSON) * r2)
    # The radial moment is the hoop moment plus this times r².
    excess = -q / 8 * (1 - POISSON)
    radial = hoop + excess * r2
    outwards = np.column_stack([x, y, zero])
    moment = np.column_stack([hoop + excess * x**2, hoop + excess * y**2, excess * x * y])
    bending = (radial**2 - 2 * POISSON * radial * hoop + hoop**2) / (BENDING * (1 - POISSON**2))
    shear = q**2 * r2 / (4 * SHEAR)
    return {
        "deflection": w,
        "displacement": np.column_stack([zero, zero, -w]),
        "rotation": -q / (16 * BENDING) * gap[:, None] * outwards,
        "moment": moment,
        "principal_moment": np.column_stack([np.maximum(radial, hoop), np.minimum(radial, hoop)]),
        "shear": -q / 2 * outwards,
        "stress": 6 / THICKNESS**2 * moment,
        "von_mises": 6 / THICKNESS**2 * np.sqrt(radial**2 - radial * hoop + hoop**2),
        "shear_share": shear / (bending + shear),
    }


def errors(file: Path, summary: dict[str, Any], model: str) -> dict[str, tuple[float, float]]:
    """The error of each check, with its tolerance."""
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(file))
    reader.Update()
    grid = reader.GetOutput()
    data = grid.GetPointData()
    assert grid.GetNumberOfCells() > 0, "VTK reads no cells"
    assert all(grid.GetCellType(k) == VTK_QUAD for k in range(grid.GetNumberOfCells()))
    assert data.GetScalars().GetName() == "deflection"
    assert data.GetVectors().GetName() == "displacement"
    assert data.GetNumberOfArrays() == len(PRESSURES) * (len(TOLERANCES) + 1) + 2 * SCALAR_FIELDS

    points = vtk_to_numpy(grid.GetPoints().GetData())
    corners = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 4)
    quads = points[corners]
    areas = 0.5 * np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])[:, 2]
    assert not points[:, 2].any(), "the plate is not in the plane z = 0"
    assert areas.min() > 0, "a cell faces down"

    # Once equal points are merged, only the rim is open: patches meet without cracks.
    skin = vtkGeometryFilter()
    skin.SetInputData(grid)
    welded = vtkStaticCleanPolyData()
    welded.SetInputConnection(skin.GetOutputPort())
    welded.SetTolerance(1e-9)
    rim = vtkFeatureEdges()
    rim.SetInputConnection(welded.GetOutputPort())
    rim.ExtractAllEdgeTypesOff()
    rim.BoundaryEdgesOn()
    rim.Update()
    radii = np.linalg.norm(vtk_to_numpy(rim.GetOutput().GetPoints().GetData()), axis=1)

    found = {
        "area": (abs(areas.sum() / (np.pi * RADIUS**2) - 1), 1e-3),
        "rim": (np.abs(radii / RADIUS - 1).max(), 1e-12),
    }
    for k, (case, pressure) in enumerate(PRESSURES.items()):
        suffix = f" ({case})" if k else ""
        for field, exact in closed_form(points, pressure, model).items():
            read = vtk_to_numpy(data.GetArray(field + suffix))
            assert read.shape == exact.shape, f"{field} has the shape {read.shape}"
            error = np.abs(read - exact).max() / np.abs(exact).max()
            found[field + suffix] = (error, TOLERANCES[field])
        for field, names in COMPONENTS.items():
            array = data.GetArray(field + suffix)
            assert [array.GetComponentName(c) for c in range(len(names))] == names, field
        # The map is smoothed between elements, so its mean square is only about the estimate's.
        squares = vtk_to_numpy(data.GetArray("error" + suffix))[corners].mean(axis=1) ** 2
        ratio = np.sqrt(squares @ areas / areas.sum()) / summary["cases"][k]["estimated_error"]
        found["error" + suffix] = (abs(ratio - 1), 0.02)
        w = vtk_to_numpy(data.GetArray("deflection" + suffix))
        extreme = summary["cases"][k]["extremes"]["w"]
        gap = max(abs(w.min() - extreme["min"]), abs(w.max() - extreme["max"]))
        found["range in result.json" + suffix] = (gap / np.abs(w).max(), 1e-6)
    mxx = np.array([closed_form(points, q, model)["moment"][:, 0] for q in PRESSURES.values()])
    for name, bound in [("envelope_min_mxx", mxx.min(0)), ("envelope_max_mxx", mxx.max(0))]:
        error = np.abs(vtk_to_numpy(data.GetArray(name)) - bound).max() / np.abs(mxx).max()
        found[name] = (error, TOLERANCES["moment"])
    return found


def main(splate: str) -> int:
    outcomes = []
    for model in ["reissner-mindlin", "kirchhoff-love"]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "disk.toml").write_text(problem(model), encoding="utf-8")
            command = [splate, "solve", str(folder / "disk.toml"), "--out", name]
            run = subprocess.run(command, capture_output=True, check=False)
            assert run.returncode == 0, run.stderr.decode()
            summary = json.loads((folder / "result.json").read_bytes())
            for check, (error, tolerance) in errors(folder / "result.vtu", summary, model).items():
                outcomes.append(bool(error <= tolerance))
                verdict = "ok" if outcomes[-1] else "FAILED"
                print(f"{verdict:6} {model}: {check}: {error:.1e}, at most {tolerance:.0e}")
    print(f"{outcomes.count(True)} passed, {outcomes.count(False)} failed")
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
