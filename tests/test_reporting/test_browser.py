"""The page in headless Chromium. Each test also fails on any console message, script error or request."""

import os
import shutil

import pytest

import dagcert
from tests.support import EXAMPLE
from tests.test_reporting import cases

pytestmark = pytest.mark.browser

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
SETTLED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright  # only `make test-browser` installs it

    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert path, "there is no chromium on PATH; run make browser, or set CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    trouble, pages = [], []

    def open_report(source, suffix="html", **options):
        dagcert.report(source, path := tmp_path / f"{len(pages)}.{suffix}")
        pages.append(page := browser.new_page(**{"viewport": {"width": 1280, "height": 1000}, **options}))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: trouble.append(what))
        page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_report
    for page in pages:
        page.close()
    assert trouble == []


def labels(page, selector=".bars text"):
    page.evaluate(SETTLED)
    return page.locator(f"#schedule {selector}").all_text_contents()


def point_at(page, job):
    """Move the pointer to the first bar with this label."""
    page.evaluate(SETTLED)
    box = page.locator("#schedule .bars").get_by_text(job, exact=True).first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def find(page, query):
    page.fill("#schedule [type=search]", query)
    page.press("#schedule [type=search]", "Enter")


def test_a_solve(show):
    page = show(cases.solved())
    assert page.inner_text("h1") == f"Verified: {cases.solved().verdict.gap}"
    assert {"cpu-1", "gpu-2", "speed 2.5"} <= set(labels(page, ".rows > text"))
    assert page.locator("#schedule .rows .bound").count() == page.locator("#schedule .bars .key").count() == 1
    assert page.locator("#lemmas tbody tr").count() == len(cases.solved().verdict.lemmas)
    page.locator("#reference .axis").hover(position={"x": 400, "y": 30})
    assert "phase" in page.inner_text("#reference .tip")


def test_a_valid_audit(show):
    page = show(dagcert.audit(cases.solved().schedule, instance=EXAMPLE, effort="quick"))
    assert page.inner_text("h1").startswith("Verified")
    assert "% shorter" in page.inner_text("#figures")
    assert "mosaic" in labels(page)


def test_a_failed_audit(show):
    page = show(cases.failed_audit())
    assert page.inner_text("h1") == "INVALID schedule: 5 violations"
    assert page.locator("#violations li").count() == 5
    assert len(labels(page, ".rows .on-badge")) == 4
    page.locator("#violations li", has_text="early-start").get_by_role("button").click()
    assert page.inner_text(".details h3") == "b"
    assert "the result of a arrives at 2" in page.inner_text(".details")


def test_the_last_of_many_violations_can_be_reached(show):
    page = show(cases.named([f"job{index}" for index in range(300)], step=0.5))
    assert page.inner_text("#rules") == "Scroll for all: 299 early-start, 299 overlap."
    page.click("#violation-598 button")
    assert page.inner_text(".details h3") == "job299"
    assert "598. job299 starts at 149.5" in page.inner_text(".details")


def test_a_malformed_certificate(show):
    assert show(b"{").inner_text("h1") == "REJECTED certificate: 1 violation"


def test_hover_and_click_tell_times_copies_and_inputs(show):
    page = show(cases.forked())
    point_at(page, "d")
    for line in ("9 to 10 on m1 (speed 2)", "b from m0, arrives at 9", "c on this machine, ready at 2"):
        assert line in page.inner_text(".tip")
    page.mouse.down()
    page.mouse.up()
    page.locator(".details").get_by_role("button", name="c").click()
    page.locator(".details").get_by_role("button", name="a").click()
    for line in ("0 to 1 on m1", "2 copies", "m0, 0 to 2", "No inputs"):
        assert line in page.inner_text(".details")


def test_zooming_and_moving(show):
    page = show(cases.grid(20, 1))
    whole = labels(page)
    page.click("[name=in]")
    assert labels(page) == whole[5:15]
    point_at(page, "job13")
    page.mouse.down()
    page.mouse.move(0, 0)
    page.mouse.up()
    assert labels(page) == whole[10:]
    point_at(page, "job12")
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.locator("#schedule .bars").get_by_text("job19").wait_for(state="detached")
    assert "job12" in labels(page)
    page.click("[name=all]")
    assert labels(page) == whole


def test_the_keyboard_reaches_the_jobs(show):
    page = show(cases.grid(6, 2))
    for key in ("ArrowRight", "ArrowRight", "ArrowDown"):
        page.press(".viewport", key)
    assert page.inner_text(".details h3") == "job3"
    page.press(".viewport", "Escape")
    assert page.is_hidden(".details")


@pytest.mark.parametrize("machines", [4, 300])
def test_search_finds_one_job_among_5000(show, machines):
    page = show(cases.grid(5000, machines))
    find(page, "JOB479")
    assert (page.inner_text("output"), page.inner_text(".details h3")) == ("1 of 11", "job479")
    find(page, "job4799")
    point_at(page, "job4799")
    assert page.inner_text(".tip h3") == "job4799"
    assert page.locator("#schedule .rows *").count() < 2500
    find(page, "(")
    assert page.inner_text("output") == "no such job on the chart"


def test_names_stay_text(show):
    page = show(cases.named(step=0.5))
    for name in cases.NAMES:
        find(page, name)
        assert page.inner_text(".details h3") == name
        assert cases.HOST in page.inner_text(".details")
    assert page.locator("img").count() == 0
    assert "</script>" in show(cases.named(), "svg").locator("text").all_text_contents()


@pytest.mark.parametrize("name", cases.EXTREMES)
def test_times_of_any_magnitude(show, name):
    page = show(cases.EXTREMES[name])
    for key in ["ArrowRight"] + ["+"] * 45:
        page.press(".viewport", key)
    page.evaluate(SETTLED)
    assert page.locator("#schedule .bars path").count() == (name != "empty")
    assert "NaN" not in page.inner_html(".viewport")


def test_without_scripts_there_is_a_still_chart(show):
    page = show(cases.forked(), java_script_enabled=False)
    assert page.is_visible(".still")
    assert page.is_hidden(".toolbar")


def luminance(page, selector, style):
    colour = page.locator(selector).first.evaluate("(node, style) => getComputedStyle(node)[style]", style)
    parts = [((int(part) / 255 + 0.055) / 1.055) ** 2.4 for part in colour[4:-1].split(",")]
    return 0.2126 * parts[0] + 0.7152 * parts[1] + 0.0722 * parts[2] + 0.05


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_lightness_alone_tells_things_apart(show, scheme):
    page = show(cases.solved(), color_scheme=scheme)
    assert (luminance(page, "section", "backgroundColor") > 0.5) == (scheme == "light")
    pairs = [
        (("h1", "color"), ("header", "backgroundColor")),
        (("footer", "color"), ("body", "backgroundColor")),
        ((".bars .key", "fill"), (".bars .plain", "fill")),
        ((".bars .on-plain", "fill"), (".bars .plain", "fill")),
        ((".rows .faint", "fill"), (".stripe", "fill")),
    ]
    for pair in pairs:
        darker, lighter = sorted(luminance(page, *part) for part in pair)
        assert lighter / darker >= 4.5, pair


def test_a_platform(show):
    page = show(cases.on_hosts())
    assert {"host <box>: 2 machines", "cpu, speed 1", "gpu"} <= set(labels(page, ".rows > text"))
    find(page, "save")
    details = page.inner_text(".details")
    assert "13 to 14 on core1 (cpu, speed 1, host <box>)" in details
    assert "load from core0 on this host, ready at 3" in details
    assert "fit from card, arrives at 13 after a transfer of 5" in details
    find(page, "fit")
    assert "has its own time here, takes 2" in page.inner_text(".details")


def test_the_last_of_many_hosts_can_be_reached(show):
    page = show(cases.cluster(hosts=16, cores=64, busy=1024))
    find(page, "job961")
    assert "host node15: 64 machines" in labels(page, ".rows > text")


def test_resources(show):
    page = show(cases.with_resources(link_start=3), viewport={"width": 1280, "height": 1400})
    assert f"{cases.MEMORY} in use, on each host" in labels(page, ".rows > text")
    assert page.locator(".gauges .use").count() == 5
    excess = page.locator(".gauges .excess").first
    excess.hover(force=True)
    assert page.inner_text(".tip") == f"{cases.MEMORY} on big: 18 of 16, from 3 to 4"
    page.locator(".bars text.faint").first.hover(force=True)
    assert f"needs cores 3, {cases.MEMORY} 12" in page.inner_text(".tip")
    width = excess.bounding_box()["width"]
    page.click("#schedule [name=in]")
    page.evaluate(SETTLED)
    assert excess.bounding_box()["width"] == pytest.approx(2 * width, abs=1)


@pytest.mark.parametrize("width", [1280, 380])
def test_a_run_leads_with_its_answers(show, width):
    page = show(cases.pooled_run(what_if=True), viewport={"width": width, "height": 1000})
    assert page.locator("h2").all_inner_texts()[:2] == ["Where the time went", "What a change would gain"]
    assert page.locator("#split li").all_inner_texts() == [
        "7 that no schedule avoids",
        "1 that a better schedule saves",
    ]
    running, link, unseen = (bar.bounding_box()["width"] for bar in page.locator("#last-chain .shares i").all())
    assert (running / unseen, link / unseen) == pytest.approx((5, 2), rel=0.02)
    assert "gains 2, proven" in page.locator("#what-if tr", has_text="twice the resource link").inner_text()
    page.locator("#idle svg").scroll_into_view_if_needed()
    plot, layer = (page.locator(f"#idle {part}").bounding_box() for part in ("svg", "path.resource-0"))
    shares = (layer["x"] - plot["x"]) / plot["width"], layer["width"] / plot["width"], layer["height"] / plot["height"]
    assert shares == pytest.approx((2 / 8, 2 / 8, 1 / 2), abs=0.02)
    find(page, "one")
    assert "slack 1" in page.inner_text(".details")
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_names_in_the_answers_stay_text(show):
    page = show(cases.pooled_run(cases.NAMES[2:4], cases.HOST, what_if=True))
    assert cases.NAMES[3] in page.inner_text("#steps")
    assert all(cases.HOST in page.inner_text(part) for part in ("#last-chain", "#what-if", "#idle"))
    assert page.locator("img").count() == 0
