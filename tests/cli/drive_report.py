"""Opens a report in Chromium, filters its tasks, chooses the first, and prints what it sees."""

import json
import shutil
import sys
from pathlib import Path

from playwright.sync_api import Request, sync_playwright

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


def main(report: str, words: str) -> None:
    errors: list[str] = []

    def note_network_use(request: Request) -> None:
        if not request.url.startswith("file:"):
            errors.append(request.url)

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_page(offline=True)
        page.on("pageerror", lambda error: errors.append(error.message))
        page.on("request", note_network_use)
        page.goto(Path(report).resolve().as_uri())
        page.fill(".controls input", words)
        page.press(".browser tbody tr", "Enter")
        page.wait_for_selector(f".detail h3:has-text('{words.split()[-1]}')")
        seen = {
            "title": page.title(),
            "count": page.inner_text(".controls span"),
            "detail": page.inner_text(".detail"),
            "has_focus": page.locator(".browser tr.chosen:focus").count() == 1,
            "plots": page.locator("figure svg").count(),
            "errors": errors,
        }
    print(json.dumps(seen))


if __name__ == "__main__":
    main(*sys.argv[1:])
