"""The page, in headless Chromium."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

pytestmark = pytest.mark.unsanitized
HOSTILE = "<img src=x onerror=document.title='owned'>"
expect.set_options(timeout=30000)


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-quic"]
        )
        opened = browser.new_page()
        faults = []
        opened.on("pageerror", lambda error: faults.append(error))
        opened.on(
            "request",
            lambda request: (
                request.url.startswith("http://127.0.0.1:") or faults.append(request.url)
            ),
        )
        yield opened
        browser.close()
    assert faults == []


@pytest.fixture
def halves(demo):
    """Up to the first event of the minute after the failure, and the rest."""
    text = demo.replace("gateway-standby", HOSTILE)
    cut = text.index("\n", text.index(",173615586")) + 1
    return text[:cut], text[cut:]


def test_it_follows_the_stream_and_keeps_ids_as_text(page, live, halves):
    monitor = live("run", "-", "--window=1m", "--idle=0", "--http=:0")
    page.goto(monitor.url)
    expect(page.locator("#waiting")).to_be_visible()
    monitor.send(halves[0])
    leader = page.locator("#list-betweenness li").first
    expect(leader).to_contain_text(HOSTILE + "new")
    expect(page.locator("#alerts")).to_have_text("No alerts.")

    monitor.send(halves[1] + HOSTILE + "\n")
    expect(page.locator("#alerts li")).to_have_count(6)
    expect(page.locator("#rejects")).to_contain_text(HOSTILE)
    expect(page.locator("#summary")).to_contain_text("1.00 · 1.00")
    expect(page.locator("#temporal li")).to_have_count(30)
    expect(page.locator("#picture g.inner")).to_have_count(5)
    assert page.evaluate("Chart.getChart('rank-chart').data.datasets[0].data.at(-1)") == 1

    leader.locator("button").click()
    expect(page.locator("#vertex-name")).to_have_text(HOSTILE)
    expect(page.locator("#vertex-note")).to_contain_text("29 of the last 59")
    expect(page.locator("#vertex-alerts li")).to_have_count(4)
    assert (page.title(), page.locator("img").count()) == ("corewatch", 1)


def test_it_fits_a_phone_and_follows_dark_mode(page, live, halves):
    monitor = live("run", "-", "--window=1m", "--idle=0", "--http=:0")
    monitor.send("".join(halves))
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(monitor.url)
    expect(page.locator("#alerts li")).to_have_count(6)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.emulate_media(color_scheme="dark")
    expect(page.locator("body")).to_have_css("background-color", "rgb(13, 18, 25)")


def test_it_asks_for_the_token_and_shows_a_lost_connection(page, live, halves):
    flags = ["run", "-", "--window=1m", "--idle=0", "--http-token=sesame"]
    monitor = live(*flags, "--http=:0")
    monitor.send("".join(halves))
    page.goto(monitor.url)
    page.locator("#token").fill("sesame")
    page.keyboard.press("Enter")
    expect(page.locator("#alerts li")).to_have_count(6)
    monitor.stop()
    expect(page.locator("#connection")).to_contain_text("Connection lost")

    live(*flags, "--http", monitor.url.removeprefix("http://")).send(halves[0])
    expect(page.locator("#connection")).to_have_text("Live")
    expect(page.locator("#alerts")).to_have_text("No alerts.")
