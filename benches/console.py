"""The console: opening and seeking a 10-million-event journal, and what an open page costs a busy exchange."""

import json
import random
import shutil
import subprocess
import time
import urllib.request
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from benches import rig
from benches.figures import ROUNDS, show, show_ratio, side_by_side
from benches.replay import LONG_DAY, seconds

REQUESTS = 3_000_000


@contextmanager
def viewing(journal):
    with subprocess.Popen(
        [rig.XCHG, "view", journal, "--port=0"], stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process.stdout.readline().removeprefix("console on ").strip()
        finally:
            process.kill()


def opening(page, journal):
    """From asking for the page until it has drawn the journal's end, in a console that has just started."""
    with viewing(journal) as url:
        wait_until_serving(url)
        started = time.perf_counter()
        page.goto(url)
        page.wait_for_function(
            "() => document.querySelector('.messages [data-row]') && document.querySelector('.mode.recorded')"
        )
        elapsed = time.perf_counter() - started
        page.goto("about:blank")
        return elapsed


def wait_until_serving(url):
    with urllib.request.urlopen(url.partition("?")[0] + "health") as response:
        assert json.load(response)["status"] == "ok"


def seek(page, event):
    """Until the address names the event, which it does once the market is drawn, and the messages have followed."""
    page.get_by_role("slider").fill(str(event))
    newest = "Number(document.querySelector('.messages td.event')?.textContent.replaceAll(',', ''))"
    page.wait_for_function(f"() => location.hash === '#at={event}' && Math.abs({newest} - {event}) < 10")


def throughput(page):
    with rig.xchg(*["--console"] * bool(page)) as server:
        if page:
            page.goto(server.lines[-2].removeprefix("console on "))
            page.wait_for_selector(".mode.live")
        rate = server.load(REQUESTS, sessions=10)["rate"]
        if page:
            page.wait_for_selector(".rung[data-row]")
            page.goto("about:blank")
        return rate


def main():
    with sync_playwright() as driver:
        page, chance = (
            driver.chromium.launch(executable_path=shutil.which("chromium")).new_page(),
            random.Random(1),
        )
        page.set_default_timeout(600_000)
        watched, alone = side_by_side(lambda: throughput(page), lambda: throughput(None))
        show("requests with a page open on the same machine", watched, "a second")
        show_ratio("that over the rate with no console", watched, alone, at_least=0.9)
        with rig.scratch() as folder:
            journal = rig.recorded_day(folder, LONG_DAY)
            show("opening 10 million events for the first time", [opening(page, journal)], "s")
            show("opening them once indexed", [opening(page, journal) for _ in range(ROUNDS)], "s", at_most=1)
            with viewing(journal) as url:
                page.goto(url)
                page.wait_for_selector(".mode.recorded")
                events = [chance.randrange(1000, LONG_DAY) for _ in range(4 * ROUNDS)]
                seeks = [seconds(lambda event=event: seek(page, event)) for event in events]
                show("moving the slider to a random event", seeks, "s", at_most=1)
