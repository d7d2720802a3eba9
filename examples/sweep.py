"""Sweeps the thickness of a clamped disk, and prints its deflection beside the closed form.

Usage: python examples/sweep.py [PROGRAM]
"""

import json
import subprocess
import sys

YOUNG, POISSON, RADIUS, PRESSURE = 210e9, 0.3, 1.0, 5e3


def deflection(program: str, thickness: float) -> float:
    problem = {
        "geometry": {"shape": "disk", "radius": RADIUS},
        "plate": {"thickness": thickness},
        "material": {"young": YOUNG, "poisson": POISSON},
        "support": [{"on": "boundary", "kind": "clamped"}],
        "load": [{"pressure": PRESSURE}],
        "probe": [{"at": [0, 0]}],
    }
    command = [program, "solve", "-", "--json", "--no-files"]
    result = json.loads(subprocess.check_output(command, input=json.dumps(problem), text=True))
    return float(result["cases"][0]["probes"][0]["w"])


def closed_form(thickness: float) -> float:
    bending = YOUNG * thickness**3 / (12 * (1 - POISSON**2))
    shear = 5 / 6 * YOUNG * thickness / (2 * (1 + POISSON))
    return PRESSURE * (RADIUS**4 / (64 * bending) + RADIUS**2 / (4 * shear))


if __name__ == "__main__":
    print("thickness  deflection  closed form")
    for t in (0.02, 0.05, 0.1, 0.2):
        w = deflection(sys.argv[1] if sys.argv[1:] else "splate", t)
        print(f"{t:9}  {w:10.4e}  {closed_form(t):11.4e}")
        assert abs(w / closed_form(t) - 1) < 1e-3
