"""The report in a real browser."""

import pytest

import fedcge
from helpers import program


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.mark.parametrize("name", fedcge.bundled_models())
def test_report_is_offline_and_fits_phone_and_desktop(browser, name, tmp_path):
    results = fedcge.run(name)
    address = results.to_html(tmp_path / "report.html").as_uri()
    page, requests, errors = browser.new_page(offline=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))
    page.goto(address)
    assert requests == [address] and errors == []
    first = next(iter(results.values()))
    text = page.inner_text("body")
    assert all(part in text for part in (f"Data: {first.data_label}", "Numeraire", "Equations hold", *results))
    for width in (375, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        sizes = page.eval_on_selector_all("svg", "all => all.map(svg => svg.getBoundingClientRect().width)")
        assert sizes and min(sizes) > 300
