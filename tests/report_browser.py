"""Reads reports in headless Chromium, and checks the examples against the schema.

Usage: python tests/report_browser.py PROGRAM
"""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import jsonschema
from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

# D = 1, so w = (1 - r²)² in the first case and -2 times that in the second.
DISK = {
    "geometry": {"shape": "disk", "radius": 1},
    "plate": {"model": "kirchhoff-love", "thickness": 0.01},
    "material": {"young": 10.92e6, "poisson": 0.3, "density": 1},
    "support": [{"on": "boundary", "kind": "clamped"}],
    "load": [{"pressure": 64, "case": "<b>dead</b>"}],
    "combination": [{"name": "uplift", "factors": {"<b>dead</b>": -2}}],
    "modes": {"count": 2},
    "section": [{"along": [[-1, 0], [1, 0]]}],
}

# The wall ends at a singular point. The section and probe 2 meet a step in thickness.
FLOOR = {
    "geometry": {"outline": [[0, 0], [8, 0], [8, 6], [0, 6]], "unit": "m"},
    "plate": {"thickness": "200 mm"},
    "material": {"young": "30 GPa", "poisson": 0.2},
    "zone": [{"over": {"rectangle": [5, 2, 7, 4]}, "thickness": "300 mm"}],
    "support": [
        {"name": "edge", "on": {"x": 0}, "kind": "clamped"},
        {"name": "wall", "along": [[3, 0], [3, 3]], "kind": "simple"},
        {"name": "column", "over": {"circle": [6, 3, 0.2]}, "kind": "simple"},
    ],
    "load": [
        {"pressure": "5 kN/m2", "case": "dead"},
        {"on": {"y": 6}, "force": "-9 kN/m", "case": "wind"},
    ],
    "combination": [
        {"name": "gust", "factors": {"dead": 0.9, "wind": 1.5}},
        {"name": "ULS", "factors": {"dead": 4}},
    ],
    "mesh": {"tolerance": 0.03},
    "probe": [{"at": [1.5, 4]}, {"at": [5, 3.3]}, {"at": [8, 6]}],
    "section": [{"along": [[0.2, 5.9], [7.9, 1.7]]}],
}
FIELDS = ["w", "mxx", "myy", "mxy", "qx", "qy", "m1", "m2", "von_mises"]
UNITS = {"mm": 1e-3, "kN·m/m": 1e3, "kN/m": 1e3, "MPa": 1e6, None: 1}

# The share of the canvas that is painted, for each map.
PAINTED = """() => [...document.querySelectorAll('canvas')].map(canvas => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((byte, k) => k % 4 === 3 && byte).length / (data.length / 4);
})"""

SETTLE = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"

# What each plot of a part reads at each of some points.
READOUTS = f"""async ([part, points]) => {{
    const all = [];
    for (const point of points) {{
        location.hash = `show=${{part}}&at=${{point}}`;
        await new Promise(done => addEventListener('hashchange', done, {{ once: true }}));
        await ({SETTLE})();
        const outputs = [...document.querySelectorAll('section:not([hidden]) output')];
        all.push(Object.fromEntries(outputs.map(o => [o.closest('figure').dataset.key, o.value])));
    }}
    return all;
}}"""

# The size of the smallest text that is shown, in pixels.
SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll('body *')]
    .filter(own => own.getClientRects().length && own.firstChild?.nodeValue?.trim())
    .map(own => parseFloat(getComputedStyle(own).fontSize) * (own.getScreenCTM?.().a ?? 1)))"""


def parse(readout: str) -> tuple[float, float, list[float]]:
    """The value in SI, half a unit of its last digit, and the place."""
    found = re.match(r"(\S+)(?: ± (\S+))?(?: (\S+))? at \((.*?)\)", readout)
    assert found, readout
    digits, half, unit, place = found.groups()
    mantissa, _, power = digits.partition("e")
    last = float(half or 0.5 * 10 ** (int(power or 0) - len(mantissa.partition(".")[2])))
    return UNITS[unit] * float(digits), UNITS[unit] * last, [float(x) for x in place.split(",")]


def plot(page: Page, key: str) -> Locator:
    return page.locator(f"section:visible [data-key={key}]").first


def readout(page: Page, key: str) -> str:
    page.evaluate(SETTLE)
    return plot(page, key).locator("output").text_content() or ""


def pixel(page: Page, key: str, across: float, down: float) -> tuple[float, float]:
    """The pixel at some shares of a plot, which is brought to the middle of the screen."""
    frame = plot(page, key).locator(".frame")
    frame.evaluate("frame => frame.scrollIntoView({ block: 'center' })")
    page.evaluate(SETTLE)
    box = frame.bounding_box()
    assert box
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def check_disk_deflection(page: Page, factor: float) -> list[float]:
    w, last, (x, y) = parse(readout(page, "w"))
    assert abs(w - factor * (1 - x * x - y * y) ** 2) < 2e-3 and last <= 5e-3, (w, x, y)
    return [x, y]


def check_mouse_and_keys(page: Page) -> None:
    names = ["Case <b>dead</b>", "Combination uplift", "Modes", "All"]
    assert page.locator("nav button").all_inner_texts() == names
    assert page.locator("time").inner_text() == "2009-02-13"
    for name, factor in [("Case", 1), ("Combination", -2)]:
        page.get_by_role("button", name=name).click()
        assert page.locator("section:visible").count() == 1
        page.mouse.move(*pixel(page, "w", 0.75, 0.7))
        x, y = check_disk_deflection(page, factor)
        assert 0.5 < x < 0.6 and -0.5 < y < -0.4, (x, y)
    page.mouse.move(*pixel(page, "w", 0.95, 0.05))
    assert readout(page, "w").startswith("no value")

    page.mouse.move(0, 0)
    plot(page, "w").locator(".frame").focus()
    for key in ["ArrowRight", "ArrowRight", "ArrowUp"]:
        page.keyboard.press(key)
    x, y = check_disk_deflection(page, -2)
    assert x == 2 * y > 0
    for key in "++":
        page.keyboard.press(key)
    page.mouse.click(*pixel(page, "w", 0.99, 0.5))
    place = check_disk_deflection(page, -2)
    assert 0.27 < place[0] < 0.4, place

    # The plot, the zoom and the point all stay, in another case and after a reload.
    page.mouse.move(0, 0)
    top = pixel(page, "qx", 0, 0)[1]
    for name in ["Modes", "Case"]:
        page.get_by_role("button", name=name).dispatch_event("click")
    page.wait_for_function("location.hash.match(/Case.*scroll=(.*)/)?.[1] == Math.round(scrollY)")
    for _ in range(2):
        page.evaluate(SETTLE)
        box = plot(page, "qx").locator(".frame").bounding_box()
        assert box and abs(box["y"] - top) < 2, (box, top)
        qx, _last, at = parse(readout(page, "qx"))
        assert at == place and abs(qx + 32 * at[0]) < 0.2, (qx, at)
        assert page.locator("body.zoomed").count() == 1
        page.reload()


def check_print(page: Page) -> None:
    page.set_viewport_size({"width": 688, "height": 1000})
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    painted = page.evaluate(PAINTED)
    assert len(painted) == 22 and 0.55 < min(painted) <= max(painted) < 0.7, painted
    page.emulate_media(media="print")
    assert page.locator("section:visible").count() == 3 and page.locator("nav").is_hidden()
    assert page.evaluate(SMALLEST_TEXT) >= 7 * 4 / 3
    assert all("uplift" in head for head in page.locator("#part-1 thead").all_inner_texts())


def check_first_screen(page: Page) -> None:
    expect(page.locator("nav [aria-pressed=true]")).to_have_text("Combination ULS")
    expect(page.locator(".verdict")).to_be_in_viewport(ratio=1)
    assert re.search(r"deflection.* mm\s.*%.*ULS", page.locator(".verdict").inner_text(), re.S)
    assert "* This value is the converged one" in page.locator("section:visible").inner_text()
    assert page.locator("section:visible [data-key=Reactions] .e").first.inner_text()[0] == "±"
    page.get_by_role("button", name="Case dead").click()
    pixel(page, "plan", 0, 0)
    tags = plot(page, "plan").locator(".tags span").all_inner_texts()
    assert {"edge", "wall", "column"} <= set(tags) and "L2" not in tags, tags
    assert "x (m)" in plot(page, "plan").inner_text()


def check_readouts(page: Page, folder: Path) -> None:
    """Every plotted field is that of the probes and the section, to the last digit shown."""
    with next(folder.glob("*.csv")).open() as file:
        stations = list(csv.DictReader(file))
    known: dict[str, list[dict[str, Any]]] = {}
    for case in json.loads((folder / "result.json").read_text())["cases"]:
        own = [row for row in stations if row["case"] == case["name"]][3::19]
        known[case["name"]] = case["probes"] + [r | {"at": [r["x"], r["y"]]} for r in own]
    points = [row["at"] for row in known["dead"]]
    page.set_viewport_size({"width": 400, "height": 9000})
    for part, cases in [
        ("Case wind", ["wind"]),
        ("Combination gust", ["gust"]),
        ("Envelope", ["gust", "ULS"]),
    ]:
        *each, near = page.evaluate(READOUTS, [part, [*points, [3.05, 3.05]]])
        assert "singular" in near["mxx"] and "singular" not in near["w"], near
        keys = set(near) - {"plan", "error"}
        assert {key.removesuffix("-least") for key in keys} == set(FIELDS), keys
        for key in keys:
            field, worst = key.removesuffix("-least"), min if "-" in key or key == "m2" else max
            wanted = [worst(float(known[c][k][field]) for c in cases) for k in range(len(points))]
            shown = [parse(own[key]) for own in each]
            for want, (value, last, at) in zip(wanted, shown, strict=True):
                assert abs(value - want) <= 1.000001 * last, (part, key, at, value, want)
            typical = sorted(last for _, last, _ in shown)[len(shown) // 2]
            assert typical < 0.02 * max(map(abs, wanted)), (part, key, typical)
    assert plot(page, "mxx").locator("path.singular").count() == 1
    assert plot(page, "w").locator("path.singular").count() == 0


def check_phone(page: Page) -> None:
    page.get_by_role("button", name="Case").click()
    page.touchscreen.tap(*pixel(page, "w", 0.3, 0.3))
    x, y = check_disk_deflection(page, 1)
    assert x < -0.4 and y > 0.4, (x, y)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate(SMALLEST_TEXT) >= 11
    (x, y), fingers = pixel(page, "w", 0.5, 0.5), page.context.new_cdp_session(page)
    for kind, reach in [("touchStart", 20), ("touchMove", 40), ("touchMove", 80)]:
        touches = [{"x": x + side * reach, "y": y, "id": side + 1} for side in (-1, 1)]
        fingers.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
    fingers.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_function("Math.abs(location.hash.match(/view=.*?,.*?,([^&]*)/)?.[1] - 4) < 0.1")


def check_schema(program: str) -> None:
    schema = jsonschema.Draft202012Validator(
        json.loads(subprocess.check_output([program, "schema"]))
    )
    texts = [path.read_text() for path in Path(__file__).parent.parent.glob("examples/*.toml")]
    for text in [*texts, subprocess.check_output([program, "init"], text=True)]:
        schema.validate(tomllib.loads(text))
    schema.validate(DISK)
    assert not schema.is_valid(DISK | {"plate": {"thicknes": 1}})


def solve(program: str, problem: dict[str, Any], folder: Path) -> Path:
    command = [program, "solve", "-", "--out", str(folder)]
    env = os.environ | {"SOURCE_DATE_EPOCH": "1234567890"}
    run = subprocess.run(
        command, input=json.dumps(problem), text=True, capture_output=True, env=env
    )
    assert run.returncode == 0, run.stderr
    return folder


def visit(browser: Browser, folder: Path, faults: list[str], width: int = 1280) -> Page:
    page = browser.new_page(viewport={"width": width, "height": 720}, has_touch=width < 600)
    address = (folder / "report.html").as_uri()
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("request", lambda sent: faults.extend({sent.url.partition("#")[0]} - {address}))
    page.goto(address)
    return page


def main(program: str) -> None:
    check_schema(program)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        disk = solve(program, DISK, Path(folder, "disk"))
        floor = solve(program, FLOOR, Path(folder, "floor"))
        found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
        browser = driver.chromium.launch(executable_path=next(found))
        faults: list[str] = []
        page = visit(browser, disk, faults)
        check_mouse_and_keys(page)
        check_print(page)
        check_phone(visit(browser, disk, faults, 390))
        page = visit(browser, floor, faults)
        check_first_screen(page)
        check_readouts(page, floor)
        assert not faults, faults
    print("the report works")


if __name__ == "__main__":
    main(sys.argv[1])
