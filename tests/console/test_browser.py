"""The page in a real browser."""

import shutil

import pytest
from serving import PATIENCE_S, order
from xchg.dictionaries.export import dictionary_files, write_files

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=PATIENCE_S * 1000)


@pytest.fixture(scope="module")
def browser():
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("needs Chromium (Debian: chromium)")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """It fails the test if a script throws, or if the page asks anything of another host."""
    faults = []
    with browser.new_context(
        viewport={"width": 1280, "height": 720}, permissions=["clipboard-read", "clipboard-write"]
    ) as context:
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on(
            "request", lambda request: request.url.startswith("http://127.0.0.1:") or faults.append(request)
        )
        yield page
    assert faults == []


def panel(page, name):
    return page.get_by_role("region", name=name)


def press(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def test_a_quickfix_order_is_seen_filled_from_the_page_and_seen_again_in_the_past(
    live, quickfix, page, cli, tmp_path
):
    server, console = live()
    write_files(dictionary_files("standard"), tmp_path)
    page.goto(console.url)
    expect(page.get_by_label("Mode")).to_have_text("Live")
    buyer = quickfix.connect(server.port, "BUYER", tmp_path / "FIX44.xml")
    buyer.send("35=D|11=b1|55=ACME|54=1|38=1200|40=2|44=10.5|60=<TIME>")
    buyer.expect("35=8|150=0")
    bids = page.get_by_role("list", name="Bids").get_by_role("listitem")
    expect(bids.locator(".price, .size b, .client span")).to_have_text(["1,200", "10.50", "BUYER"])
    expect(panel(page, "Sessions")).to_contain_text("next in 3 · out 3")
    entered = console.json("/api/journal")["events"]

    press(panel(page, "Client orders"), "Fill…")
    press(page.get_by_role("dialog"), "Fill")
    buyer.expect("35=8|150=F|39=2|32=1200|31=10.5")
    expect(bids).to_have_count(0)
    expect(panel(page, "Trades").locator("tbody tr")).to_contain_text(["10.501,200BUYER"])

    page.get_by_role("slider").fill(str(entered))
    expect(page.get_by_label("Mode")).to_have_text("Past")
    expect(bids.locator(".size b")).to_have_text(["1,200"])
    expect(panel(page, "Trades")).to_contain_text("No trades")
    expect(panel(page, "Messages").locator("span.type")).to_have_text(["ExecutionReport", "NewOrderSingle"])
    expect(page.get_by_role("button", name="Buy", exact=True)).to_be_disabled()

    with page.expect_download() as fork:
        page.get_by_role("link", name="Fork").click()
    assert "1200" in cli("book", fork.value.path(), "ACME").stdout
    press(page, "Copy link")
    link = page.evaluate("navigator.clipboard.readText()")
    press(page, "Go live")
    expect(bids).to_have_count(0)
    page.goto("about:blank")
    page.goto(link)
    expect(bids).to_have_count(1)


def test_the_operator_acts_as_the_other_side(live, page):
    server, console = live("--clock=manual")
    with server.remote() as remote:
        buyer = remote.logon("BUYER", "FIX.4.4")
        buyer.send(order("b1"))
        buyer.expect("ExecType=New")
        page.goto(console.url)
        page.get_by_role("list", name="Bids").get_by_role("listitem").click()
        expect(page.get_by_label("Price", exact=True)).to_have_value("10.5")
        page.get_by_label("Quantity").fill("40")
        press(page, "Sell")
        buyer.expect("ExecType=Trade|LastQty=40|LastPx=10.5")

        remote.advance("5s")
        page.get_by_role("img", name="Price and volume of ACME").click()
        expect(page.get_by_label("Mode")).to_have_text("Past")
        press(page, "Go live")
        expect(page.get_by_label("Mode")).to_have_text("Live")
        panel(page, "Trades").locator("tbody tr").hover()
        press(page, "Bust")
        buyer.expect("ExecType=TradeCancel")
        press(panel(page, "Client orders"), "Cancel")
        buyer.skip_to("OrdStatus=Canceled")

        panel(page, "Sessions").get_by_role("listitem").hover()
        press(page, "Reject…")
        page.get_by_role("dialog").get_by_label("text").fill("Not today")
        press(page, "Add rule")
        expect(panel(page, "Sessions")).to_contain_text("Faults")
        buyer.send(order("b2"))
        buyer.expect("OrdStatus=Rejected|Text=Not today")

        page.get_by_label("Phase").select_option("closing_auction")
        expect(page.get_by_role("status")).to_contain_text("closing auction")
        assert remote.status()["instruments"][0]["phase"] == "closing_auction"
        press(page, "Halt")
        expect(page.get_by_label("Phase")).to_have_value("halted")
        page.get_by_label("Quantity").fill("many")
        press(page, "Buy")
        expect(page.get_by_role("status")).to_contain_text("quantity")


def test_the_keyboard_alone_reads_a_message_whose_markup_stays_text(live, page):
    markup = "<img src=x onerror=alert(1)>"
    server, console = live("--clock=manual")
    with server.remote() as remote:
        client = remote.logon("<b>BUYER", "FIX.4.4")
        client.send(order("b1").replace("ACME", "<i>ACME"), Text=markup)
        client.expect("ExecType=New")
        page.goto(console.url)
        expect(panel(page, "Messages").locator("tbody tr")).to_have_count(2)
        for key in ("m", "ArrowDown", "Enter"):
            page.keyboard.press(key)
        inspector = page.get_by_label("Inspector")
        expect(inspector.locator("details[open]")).to_contain_text(f"58Text{markup}")
        expect(inspector.locator("summary")).to_contain_text(["NewOrderSingle <b>BUYER", "ExecutionReport"])
        expect(page.get_by_role("heading", name="<i>ACME")).to_be_visible()
        assert page.locator("img").count() == 0

        inspector.get_by_role("button", name="Life of order b1").first.press("Enter")
        expect(inspector).to_contain_text("first in the queue at 10.5")
        for key in ("Escape", "/"):
            page.keyboard.press(key)
        page.keyboard.type("ExecType=New\n")
        expect(panel(page, "Messages").locator("span.type")).to_have_text(["ExecutionReport"])
        for key in ("Escape", ":"):
            page.keyboard.press(key)
        expect(page.get_by_label("Command line")).to_be_focused()
        page.keyboard.type("cancel b1\n")
        client.expect("OrdStatus=Canceled")
