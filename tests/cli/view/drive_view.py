"""Follows a run in Chromium, and prints what it sees. The files that it makes let the run's tasks end."""

import json
import shutil
import sys
from pathlib import Path

from playwright.sync_api import ConsoleMessage, Page, sync_playwright

FLAGS = ["--disable-background-networking", "--disable-component-update", "--no-proxy-server"]
PATIENCE_MILLISECONDS = 90_000
PLACE = """() => ({
    is_open: document.querySelector("details[data-key=CSV]").open,
    has_focus: document.activeElement.textContent === "CSV",
    selection: getSelection().toString().trim(),
    scroll: scrollY,
})"""


def follow_progress(page: Page) -> object:
    """Returns the reader's place, after a result has come in."""
    page.wait_for_selector(".headline:has-text('1 of 4')")
    page.wait_for_selector("[data-part] td:has-text('!')")
    page.press("summary:text-is('CSV')", "Enter")
    page.evaluate("() => getSelection().selectAllChildren(document.querySelector('h2'))")
    page.evaluate("() => { document.body.style.overflowAnchor = 'none'; scrollTo(0, 60); }")
    Path("second").touch()
    page.wait_for_selector(".headline:has-text('2 of 4')")
    page.wait_for_selector("[data-part] td:has-text('4711')")
    return page.evaluate(PLACE)


def leave_and_come_back(page: Page) -> float:
    """Returns how far the page then is from where the reader left it."""
    left_at = page.evaluate("() => { scrollTo(0, document.body.scrollHeight); return scrollY; }")
    page.dispatch_event("nav a:text-is('Tasks')", "click")
    page.wait_for_selector(".pager")
    page.go_back()
    page.wait_for_selector("[data-part] td:has-text('4711')")
    page.locator(".loading").first.wait_for(state="detached")
    # The CSV is closed again, which may leave the page too short.
    reachable = page.evaluate("() => document.documentElement.scrollHeight - innerHeight")
    return float(abs(page.evaluate("() => scrollY") - min(left_at, reachable)))


def read_failed_log(page: Page) -> str | None:
    page.click("[data-part] td a:has-text('!')")
    page.wait_for_selector(".pager:has-text('1 to 1 of 1')")
    page.press(".tasks tbody a", "Enter")
    page.wait_for_selector("td:has-text('(the result)')")
    return page.text_content("pre.log")


def build_table(page: Page) -> None:
    page.click("nav a:text-is('New table')")
    page.wait_for_selector("[data-part] table")
    page.locator("select[name=rows]").nth(0).select_option("instance")
    page.locator("select[name=rows]").nth(1).select_option("")
    for value in page.locator("input[name=values]").all():
        value.fill("")
    page.fill("input[name=values]", "sum(objective)")
    page.press("input[name=values]", "Enter")
    page.wait_for_selector("[data-part] td:has-text('4711')")


def type_during_update(page: Page) -> str:
    page.fill("input[name=caption]", "half a capt")
    Path("third").touch()
    page.wait_for_selector("[data-part] td:has-text('815')")
    return page.input_value("input:focus")


def copy_declaration(page: Page) -> object:
    page.click("summary:text-is('[[table]]')")
    page.click("details[open] button")
    page.wait_for_selector("button:text-is('Copied')")
    return page.evaluate("() => navigator.clipboard.readText()")


def main(url: str) -> None:
    errors: list[str] = []

    def note_error(message: ConsoleMessage) -> None:
        if message.type in ("error", "warning"):
            errors.append(message.text)

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        permissions = ["clipboard-read", "clipboard-write"]
        page = browser.new_page(permissions=permissions, viewport={"width": 900, "height": 400})
        page.set_default_timeout(PATIENCE_MILLISECONDS)
        page.on("pageerror", lambda error: errors.append(error.message))
        page.on("console", note_error)
        page.goto(url)
        seen = {"place": follow_progress(page), "drift": leave_and_come_back(page)}
        seen["log"] = read_failed_log(page)
        build_table(page)
        seen["typed"] = type_during_update(page)
        seen["copied"] = copy_declaration(page)
        # The browser itself logs each request that fails once the server is gone.
        seen["errors"] = list(errors)
        Path("last").touch()
        seen["notice"] = page.inner_text("#notice:has-text('is gone')")
    print(json.dumps(seen))


if __name__ == "__main__":
    main(*sys.argv[1:])
