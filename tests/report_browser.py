"""Opens a report in headless Chromium, and checks the examples against the schema.

Usage: python tests/report_browser.py PROGRAM
"""

import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import jsonschema
from playwright.sync_api import Page, sync_playwright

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

# The share of the canvas that is painted, for each map.
PAINTED = """() => [...document.querySelectorAll('canvas')].map(canvas => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((byte, k) => k % 4 === 3 && byte).length / (data.length / 4);
})"""


def hover(page: Page, field: str, x: float, y: float) -> list[float]:
    """The value and the place that are shown near a point of the plate."""
    figure = page.locator(f".map[data-field={field}]:visible").first
    figure.scroll_into_view_if_needed()
    mesh, box = json.loads(page.locator("#mesh").text_content() or ""), figure.bounding_box()
    assert box
    (left, top), (right, bottom) = mesh["corner"], mesh["far"]
    across, down = (x - left) / (right - left), (y - top) / (bottom - top)
    page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])
    if page.locator("output").is_hidden():
        return []
    value, place = page.locator("output").inner_text().split(" at ")
    return [float(number) for number in [value, *place.strip("()").split(",")]]


def check_page(page: Page, report: Path) -> None:
    faults: list[str] = []
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("request", lambda sent: faults.extend({sent.url} - {report.as_uri()}))
    page.goto(report.as_uri())
    assert page.locator("button").all_inner_texts() == [
        "Case <b>dead</b>",
        "Combination uplift",
        "Modes",
        "All",
    ]
    for name, factor in [("Case", 1), ("Combination", -2)]:
        page.get_by_role("button", name=name).click()
        assert page.locator("section:visible").count() == 1
        w, x, y = hover(page, "w", 0.3, -0.4)
        assert abs(x - 0.3) + abs(y + 0.4) < 0.02 and abs(w / factor - 0.5625) < 0.01, (w, x, y)
        assert abs(hover(page, "qx", 0.5, 0)[0] / factor + 16) < 0.5
        assert not hover(page, "w", 0.9, 0.9)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert page.locator("section:visible").count() == 3 and page.locator("nav").is_hidden()
    painted = page.evaluate(PAINTED)
    assert len(painted) == 22 and min(painted) > 0.3, painted
    assert not faults, faults


def check_schema(program: str) -> None:
    schema = jsonschema.Draft202012Validator(
        json.loads(subprocess.check_output([program, "schema"]))
    )
    texts = [path.read_text() for path in Path(__file__).parent.parent.glob("examples/*.toml")]
    for text in [*texts, subprocess.check_output([program, "init"], text=True)]:
        schema.validate(tomllib.loads(text))
    schema.validate(DISK)
    assert not schema.is_valid(DISK | {"plate": {"thicknes": 1}})


def main(program: str) -> None:
    check_schema(program)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        command = [program, "solve", "-", "--out", folder]
        subprocess.run(command, input=json.dumps(DISK), text=True, check=True, capture_output=True)
        found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
        browser = driver.chromium.launch(executable_path=next(found))
        check_page(browser.new_page(), Path(folder) / "report.html")
    print("the report works")


if __name__ == "__main__":
    main(sys.argv[1])
