"""NGSolve on the plates of `compare.py`, each with the best settings that a sweep found.

`rival.py NAME [ARGUMENT]...` prints seconds from mesh to solution, unknowns, compliance and peak
memory. `rival.py sweep FILE` finds the settings for a part.
"""

from __future__ import annotations

import json
import os
import resource
import sys
from itertools import product
from time import perf_counter, process_time

# NGSolve's own tasks use the cores.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import ngsolve as ng
from netgen import geom2d, occ
from ngsolve.meshes import MakeStructured2DMesh

YOUNG, POISSON = 109200.0, 0.3


def stiffnesses(t: float) -> tuple[float, float]:
    """Against bending and shear."""
    return YOUNG * t**3 / (12 * (1 - POISSON**2)), 5 / 6 * YOUNG * t / (2 + 2 * POISSON)


def solve(
    space: ng.FESpace, energy: ng.comp.SumOfIntegrals, work: ng.comp.SumOfIntegrals
) -> tuple[int, float]:
    """Condenses the inside of each element, and factors the rest."""
    matrix = ng.BilinearForm(energy, symmetric=True, condense=True).Assemble()
    load, u = ng.LinearForm(work).Assemble().vec, ng.GridFunction(space).vec
    inverse = matrix.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
    u.data = inverse * (load + matrix.harmonic_extension_trans * load).Evaluate()
    u.data += (matrix.harmonic_extension * u + matrix.inner_solve * load).Evaluate()
    return space.FreeDofs().NumSet(), ng.InnerProduct(u, load)


def continuous(
    fields: list[ng.FESpace], t: float, pressure: ng.CF | float, surplus: int = 0
) -> tuple[int, float]:
    """w, θx and θy of one high order."""
    space, (bending, shear) = ng.FESpace(fields), stiffnesses(t)

    def strains(w: ng.CF, x: ng.CF, y: ng.CF) -> tuple[ng.CF, ...]:
        (xx, xy), (yx, yy) = ng.grad(x), ng.grad(y)
        return xx, yy, xy + yx, ng.grad(w) - ng.CF((x, y))

    trial, test = space.TnT()
    (a, b, c, slip), (d, e, f, slide) = strains(*trial), strains(*test)
    bent = (a + POISSON * b) * d + (b + POISSON * a) * e + (1 - POISSON) / 2 * c * f
    energy = (bending * bent + shear * slip * slide).Compile() * ng.dx
    return solve(space, energy, pressure * test[0] * ng.dx(bonus_intorder=surplus))


def disk() -> tuple[int, float]:
    """Hybridised TDNNS of Pechstein and Schöberl, which does not lock at degree 3."""
    shape = geom2d.SplineGeometry()
    shape.AddCircle((0, 0), 1)
    coarse = shape.GenerateMesh(maxh=0.24, curvaturesafety=0.5, segmentsperedge=0.5, grading=0.9)
    for _ in range(4):
        coarse.Refine()
    mesh = ng.Mesh(coarse)
    mesh.Curve(3)
    space = (
        ng.H1(mesh, order=3, dirichlet=".*")
        * ng.HCurl(mesh, order=2, dirichlet=".*")
        * ng.HDivDiv(mesh, order=2, discontinuous=True)
        * ng.NormalFacetFESpace(mesh, order=2, dirichlet=".*")
    )
    (w, theta, m, turn), (v, eta, tau, twist) = space.TnT()
    (bending, shear), n = stiffnesses(0.01), ng.specialcf.normal(2)
    flexure = ng.InnerProduct(m, tau) - POISSON / (1 + POISSON) * ng.Trace(m) * ng.Trace(tau)
    inside = shear * (ng.grad(w) - theta) * (ng.grad(v) - eta) - flexure / (bending * (1 - POISSON))
    inside += ng.div(m) * eta + ng.div(tau) * theta
    rim = sum(
        -(s * n) * (r - (r * n) * n) - (s * n * n) * (a * n)
        for s, r, a in [(m, eta, twist), (tau, theta, turn)]
    )
    energy = inside.Compile() * ng.dx + ng.CF(rim).Compile() * ng.dx(element_boundary=True)
    return solve(space, energy, v * ng.dx)


def wavy() -> tuple[int, float]:
    mesh = MakeStructured2DMesh(quads=True, nx=24, ny=24)
    fields = [ng.H1(mesh, order=10, dirichlet=held) for held in (".*", "top|bottom", "left|right")]
    return continuous(fields, 1e-3, ng.sin(61 * ng.pi * ng.x) * ng.sin(47 * ng.pi * ng.y), 8)


def holed() -> tuple[int, float]:
    """A ring of 16 by 4 elements, with a thin strip along each edge."""
    levels = [0, 0.035, 0.5, 0.965, 1]
    mesh = MakeStructured2DMesh(
        quads=True, nx=16, ny=4, periodic_x=True, mapping=lambda x, y: (x, levels[round(4 * y)])
    )
    angle = -2 * ng.pi * ng.x
    ray = ng.CF((ng.cos(angle), ng.sin(angle)))
    reach = ng.IfPos(ng.cos(2 * angle), ng.Norm(ray[0]), ng.Norm(ray[1]))
    shift = ng.GridFunction(ng.VectorH1(mesh, order=8))
    shift.Set(ray * ((1 - ng.y) / 2 + ng.y / reach) - ng.CF((ng.x, ng.y)), dual=True)
    mesh.SetDeformation(shift)
    return continuous([ng.Periodic(ng.H1(mesh, order=8, dirichlet="top"))] * 3, 0.01, 1)


def part(file: str, *settings: str | float) -> tuple[int, float]:
    """A part of `parts.py`, clamped outside. Corners may get levels of geometric refinement."""
    order, size, curvature, levels = map(float, settings)
    face = occ.OCCGeometry(file).shape.faces[0]
    outer, *holes = sorted(face.wires, key=lambda wire: -sum(edge.mass for edge in wire.edges))
    outer.edges.name = "outer"
    for hole in holes if levels else []:
        hole.vertices.hpref = 1
    flat = occ.OCCGeometry(face, dim=2)
    mesh = ng.Mesh(flat.GenerateMesh(maxh=size, curvaturesafety=curvature, grading=0.9))
    if levels:
        mesh.RefineHP(int(levels), 0.25)
    mesh.Curve(int(order))
    return continuous([ng.H1(mesh, order=int(order), dirichlet="outer")] * 3, 2, 1)


def sweep(file: str) -> tuple[float, ...]:
    """The fastest settings of `part` that are within 1% in the energy norm, and the compliance."""
    _, converged = part(file, 8, 10, 1.5, 3 * ("sharp" in file))
    passed = []
    levels = (1, 2, 3) if "sharp" in file else (0,)
    for size, curvature, level in product((15, 25, 50), (0.5, 1), levels):
        for order in range(4, 8):
            start = process_time()
            if abs(part(file, order, size, curvature, level)[1] / converged - 1) < 1e-4:
                passed.append((process_time() - start, order, size, curvature, level))
                break
    return *min(passed), converged


if __name__ == "__main__":
    # On one thread, processor time ranks the settings even on a busy machine.
    ng.SetNumThreads(1 if sys.argv[1] == "sweep" else 2)
    with ng.TaskManager():
        start = perf_counter()
        found = globals()[sys.argv[1]](*sys.argv[2:])
        seconds, usage = perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF)
        print(json.dumps([seconds, *found, 1024 * usage.ru_maxrss]))
