"""splate beside NGSolve and beside itself, on two threads, as the table of docs/performance.md.

    pip install ngsolve && cargo build --release && python benches/compare.py [ROW]...

splate is timed as a whole process, NGSolve after its imports. A shared machine is slow for
minutes at a time, so the table is made twice, and each time is the best of both rounds.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random
from time import perf_counter

HERE = Path(__file__).resolve().parent
PROGRAM = os.environ.get("SPLATE", str(HERE.parent / "target/release/splate"))
ROUNDS = 2
RUNS = 3

BASE = """
geometry = { shape = "disk", radius = 1 }
plate = { thickness = 0.01 }
material = { young = 109200, poisson = 0.3 }
support = [{ on = "outer", kind = "clamped" }]
load = [{ pressure = 1 }]
"""
SQUARE = "geometry={shape='rectangle',width=1,height=1}"
MILLION = "mesh={degree=3,subdivide=256}"
UNSHARED = "the same, nothing shared"

# Each with NGSolve's order, element size, curvature safety and corner levels, by `rival.py sweep`.
PARTS = [
    ("flange", "a flange with 15 holes", "7 25 1 0"),
    ("rounded", "16 windows with round corners", "6 15 0.5 0"),
    ("sharp", "16 windows with sharp corners", "5 50 0.5 3"),
    ("scattered", "100 scattered holes", "7 50 1 0"),
    ("grid", "100 holes in a grid", "7 25 1 0"),
]

# The square from -1 to 1 with a hole of radius 0.5, as DXF codes and values.
HOLED = (
    "0 SECTION 2 ENTITIES 0 LWPOLYLINE 90 4 70 1 10 -1 20 -1 10 1 20 -1 10 1 20 1 10 -1 20 1 "
    "0 CIRCLE 10 0 20 0 40 0.5 0 ENDSEC 0 EOF"
)


@dataclass
class Run:
    seconds: float
    unknowns: int
    compliance: float
    memory: int
    iterations: int = 0

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.memory / 2**20:.0f} MB, {self.unknowns:,} unknowns"


# Each command is timed in one place of a round, so that all have as many tries.
timed: set[tuple[str, ...]] = set()
best: dict[tuple[str, ...], Run] = {}
table: list[str] = []


def fastest(key: tuple[str, ...], once: Callable[[], Run], runs: int) -> Run:
    for _ in range(0 if key in timed else runs):
        run = once()
        best[key] = min(best.get(key, run), run, key=lambda run: run.seconds)
    timed.add(key)
    return best[key]


def ours(*overrides: str, threads: int = 2, runs: int = RUNS) -> Run:
    command = [PROGRAM, "solve", "base.toml", "--json", "--no-files", f"--threads={threads}"]
    command += [f"--set={override}" for override in overrides]

    def once() -> Run:
        with open("out.json", "w") as out:
            start = perf_counter()
            child = subprocess.Popen(command, stdout=out, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            seconds = perf_counter() - start
        if status:
            sys.exit(f"failed: {command}")
        result = json.loads(Path("out.json").read_text())
        case, memory = result["cases"][0], 1024 * usage.ru_maxrss
        return Run(seconds, result["unknowns"], case["compliance"], memory, case["iterations"])

    return fastest(tuple(command), once, runs)


def script(name: str, *arguments: str) -> bytes:
    return subprocess.check_output([sys.executable, HERE / name, *arguments])


def theirs(*arguments: str) -> Run:
    def once() -> Run:
        return Run(*json.loads(script("rival.py", *arguments).splitlines()[-1]))

    return fastest(arguments, once, RUNS)


def part(name: str) -> list[str]:
    """The overrides for one of `parts.py`."""
    if not Path(f"{name}.step").exists():
        script("parts.py", name, f"{name}.step")
    return [f"geometry={{file='{name}.step'}}", "plate.thickness=2"]


def row(*cells: object) -> None:
    table.append(f"| {' | '.join(map(str, cells))} |")


def race(work: str, mine: Run, other: Run, agreement: float) -> None:
    if abs(mine.compliance / other.compliance - 1) > agreement:
        sys.exit(f"{work}: the compliances {mine.compliance} and {other.compliance} differ")
    row(work, mine, f"NGSolve: {other}", f"{other.seconds / mine.seconds:.2f}× the speed")


def unshared(thickness: float) -> str:
    """A formula keeps congruent patches from sharing their matrices."""
    return f"plate.thickness='{thickness}+1e-99*x'"


def million() -> None:
    other = theirs("disk")
    for work, more in [("clamped disk, p = 3", []), (UNSHARED, [unshared(0.01)])]:
        mine = ours(MILLION, *more)
        ratio = mine.unknowns / mine.seconds / (other.unknowns / other.seconds)
        row(work, mine, f"NGSolve: {other}", f"{ratio:.2f}× the unknowns per second")


def cholesky() -> None:
    mine, other = ours(MILLION), ours(MILLION, "solver.method=direct", runs=1)
    row(
        "the disk by multigrid",
        mine,
        f"Cholesky: {other}",
        f"{other.seconds / mine.seconds:.1f}× the speed",
    )


def growth() -> None:
    small, large = (ours(f"mesh={{degree=3,subdivide={n}}}") for n in (128, 512))
    ratio = large.seconds / large.unknowns / (small.seconds / small.unknowns)
    row("a 16 times larger disk", large, small, f"{ratio:.2f}× the time per unknown")


def wavy() -> None:
    load = "load=[{pressure='sin(61*pi*x)*sin(47*pi*y)'}]"
    plate = [SQUARE, load, "plate.thickness=1e-3", "support.1.kind=simple"]
    mine = ours(*plate, "mesh={degree=6,subdivide=160}")
    race("61×47 half waves to six digits", mine, theirs("wavy"), 2e-6)


def holed() -> None:
    Path("holed.dxf").write_text(HOLED.replace(" ", "\n") + "\n")
    mine = ours("geometry={file='holed.dxf'}", "mesh.tolerance=1e-4")
    race("holed square from DXF to eight digits", mine, theirs("holed"), 1e-7)


def parts() -> None:
    for name, work, settings in PARTS:
        mine = ours(*part(name))
        race(work, mine, theirs("part", f"{name}.step", *settings.split()), 2e-4)


def costs(work: str, mine: Run, name: str, other: Run) -> None:
    time, memory = mine.seconds / other.seconds, mine.memory / other.memory
    row(work, mine, f"{name}: {other}", f"{time:.2f}× the time, {memory:.2f}× the memory")


def thousand() -> None:
    small = ours(*part("scattered"), "solver.method=multigrid")
    large = ours(*part("thousand"), "solver.method=multigrid", runs=2)
    costs(f"1000 holes by multigrid, in {large.iterations} iterations", large, "100", small)
    costs(
        "the same", large, "our Cholesky", ours(*part("thousand"), "solver.method=direct", runs=2)
    )


def floor(columns: list[tuple[float, float]], side: float) -> list[str]:
    """A square slab on square columns."""
    over = ",".join(f"{{rectangle=[{x},{y},{x + 0.4},{y + 0.4}]}}" for x, y in columns)
    slab = f"geometry={{shape='rectangle',width={side},height={side}}}"
    return [slab, "plate.thickness=0.24", f"support=[{{over=[{over}],kind='simple'}}]"]


def floors() -> None:
    flush, inset = (
        ours(*floor([(x, y) for x in (gap, 5.6 - gap) for y in (gap, 5.6 - gap)], 6))
        for gap in (0, 0.002)
    )
    costs("four columns 2 mm inside the edges", inset, "flush", flush)
    random = Random(4)
    grid = [(1 + 6.5 * (k % 5), 1 + 6.5 * (k // 5)) for k in range(25)]
    slab = floor(
        [(x + random.uniform(-0.8, 0.8), y + random.uniform(-0.8, 0.8)) for x, y in grid], 28.4
    )
    plain = ours(*slab)
    costs("a floor on 25 uneven columns", plain, "100 scattered holes", ours(*part("scattered")))
    strips = (
        f"{{pressure=1,case='{k}',over={{rectangle=[{7 * k},0,{7 * k + 7},28.4]}}}}"
        for k in range(4)
    )
    costs(
        "the same with four load patterns", ours(*slab, f"load=[{','.join(strips)}]"), "one", plain
    )


def threads() -> None:
    two, one = ours(MILLION), ours(MILLION, threads=1)
    row(
        "the disk on two threads", two, f"one: {one}", f"{one.seconds / two.seconds:.2f}× the speed"
    )


def cases() -> None:
    loads = ",".join(f"{{pressure='1+{k}*x',case='{k}'}}" for k in range(10))
    holes = ",".join(f"{{circle=[{0.5 * x},{0.4 * y},0.1]}}" for x in (-1, 0, 1) for y in (-1, 1))
    drawn = f"geometry={{outline=[[-1,-1],[1,-1],[1,1],[-1,1]],holes=[{holes}]}}"
    for name, plate in [("the disk", MILLION), ("a plate with six holes, by tolerance", drawn)]:
        ten, one = ours(plate, f"load=[{loads}]"), ours(plate)
        row(
            f"ten cases on {name}", ten, f"one: {one}", f"{ten.seconds / one.seconds:.2f}× the time"
        )


def iterations() -> None:
    shapes = [
        SQUARE,
        "geometry={shape='disk',radius=1}",
        "geometry={shape='ellipse',a=2,b=1}",
        "geometry={shape='parallelogram',width=1,side=1,angle=30}",
        "geometry={shape='sector',inner=1,outer=2,angle=90}",
        f"geometry={{file='{HERE.parent}/geometry/square_with_hole.xml'}}",
        f"geometry={{file='{HERE.parent}/geometry/lshape.txt'}}",
    ]
    settings = ["plate.thickness=1e-3", "solver.method=multigrid"]
    meshes = [f"mesh={{degree={p},subdivide=32,estimate=false}}" for p in range(2, 9)]
    most = [
        max(ours(shape, mesh, *settings, runs=1).iterations for shape in shapes) for mesh in meshes
    ]
    row(
        "iterations to 1e-8 on seven shapes, p = 2 to 8",
        ", ".join(map(str, most)),
        "",
        f"{max(most)} at most",
    )


ROWS: list[Callable[[], None]] = [
    parts,
    thousand,
    floors,
    million,
    cholesky,
    growth,
    wavy,
    holed,
    threads,
    cases,
    iterations,
]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("base.toml").write_text(BASE)
        for number in range(ROUNDS):
            timed.clear()
            table.clear()
            for work in ROWS:
                if work.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                    print(f"round {number + 1} of {ROUNDS}: {work.__name__}", file=sys.stderr)
                    work()
        print("| work | splate | beside | ratio |", "|---|---|---|---|", *table, sep="\n")
