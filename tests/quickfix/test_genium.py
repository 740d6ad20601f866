"""The real QuickFIX takes a whole GENIUM day, with the configuration and dictionaries that `xchg init` writes."""

from xchg import ServedExchange

PARTICIPANTS = """
[[genium.participant]]
mnemonic = "ABC"
id = "101"
name = "ABC Securities"
publishes_news = true

[[genium.participant]]
mnemonic = "DEF"

[[genium.participant]]
mnemonic = "CCP"
role = "clearing_house"
confirmations = "FEED"

[[drop_copy]]
comp_id = "FEED"
"""
ABC = "453=2|448=ABC|447=C|452=1|448=ANNA|447=C|452=12"
DEF = "453=2|448=DEF|447=C|452=1|448=BO|447=C|452=12"
BUY = f"{ABC}|55=ACME|54=1|60=<TIME>"
SELL = f"{DEF}|55=ACME|54=2|60=<TIME>"
ALLOCATION = "70=ref|78=1|79=ACC|661=99|539=1|524=CCP|525=C|538=21"
REFERENCE_DATA = {"U1", "UD", "y", "BK", "AA", "UH", "d", "BP", "BJ", "UE", "U9", "UJ"}


def connect(quickfix, folder, server, name):
    """The exchange's clock is not the wall's, so the client must not compare the two."""
    dictionaries = [folder / "dictionaries" / f"{stem}.xml" for stem in ("FIXT11", "FIX50SP1")]
    return quickfix.connect(server.port, name, *dictionaries, CheckLatency="N")


def test_a_whole_day_passes_validation(quickfix, cli, tmp_path):
    cli("init", "--venue", "genium")
    configuration = tmp_path / "xchg.toml"
    configuration.write_text(configuration.read_text() + PARTICIPANTS)
    with ServedExchange(config=configuration, start="2026-01-05 23:59:50") as server:
        buyer, seller, feed, prices = (
            connect(quickfix, tmp_path, server, name) for name in ("BUYER", "SELLER", "FEED", "PRICES")
        )
        open_with_an_auction(server, buyer, seller)
        trade_and_break(buyer, seller)
        suspend_and_publish(buyer)
        operate(server)
        # The operator's phases stand in for the hours of heartbeats between the schedule's.
        for phase in ("closing_auction", "quiescent", "post_close"):
            server.ctl("phase", phase)
        server.ctl("end-of-day")

        assert {message[39] for message in buyer.drain()} == {"C"}
        assert seller.drain() == []
        assert {message[35] for message in prices.drain()} == {"X", "h", "f"}
        pushed = {message[35] for message in feed.drain()}
        assert pushed == REFERENCE_DATA | {"X", "U0", "h", "f", "B", "8", "UG", "AE"}


def open_with_an_auction(server, buyer, seller):
    buyer.send(f"35=D|11=early|{BUY}|38=100|40=2|44=10")
    buyer.expect("35=j|380=4")
    server.ctl("advance", "45s")
    buyer.send(f"35=D|11=b1|{BUY}|{ALLOCATION}|38=1000|40=2|44=10|59=0|1138=100|1084=2|1088=200|528=A|529=Y")
    buyer.expect("35=8|150=0|625=2|79=ACC")
    seller.send(f"35=D|11=s1|{SELL}|38=150|40=1|59=2")
    seller.expect("35=8|150=0")
    server.ctl("advance", "30s")
    for client in (buyer, seller):
        client.expect("35=8|150=F|32=150|574=7")
        assert {message[35] for message in client.drain()} == {"AE"}


def trade_and_break(buyer, seller):
    buyer.send(f"35=G|11=b2|41=b1|{BUY}|38=1000|40=2|44=10.01|18=z")
    public = buyer.expect("35=8|150=5|18=z")[198]
    seller.send(f"35=D|11=hit|{SELL}|38=10|40=Q|44=10.01|1080={public}")
    seller.expect("35=8|150=F|574=6")
    buyer.expect("35=8|150=F|574=6")
    seller.expect("35=AE|574=6")
    confirmation = buyer.expect("35=AE|574=6")
    trade = f"1003={confirmation[1003]}|55=ACME|32=10|31=10.01|75={confirmation[75]}"
    buyer.send(
        f"35=AE|571=r1|856=7|{trade}|1116=2|1117=ABC|1118=C|1119=1|1117=ANNA|1118=C|1119=12|552=1|54=1"
    )
    buyer.expect("35=AR|939=0")
    seller.expect("35=AE|856=15")
    seller.send(f"35=AE|571=r2|856=2|{trade}|552=1|54=2|{DEF}")
    seller.expect("35=AR|939=0|573=0")
    for client in (buyer, seller):
        client.expect("35=AE|487=1|856=7")
    buyer.send(f"35=D|11=option|{BUY}|461=OCAXXX|200=203012|202=12|38=1|40=2|44=0.5")
    buyer.expect("35=8|150=0|55=ACME-C12-DEC30")
    buyer.send(f"35=D|11=b2|{BUY}|38=1|40=2|44=10")
    buyer.expect("35=8|150=8|103=6")
    buyer.send(f"35=F|11=b3|41=never|{BUY}|38=1")
    buyer.expect("35=9|102=1")


def suspend_and_publish(buyer):
    buyer.send(f"35=UF|11=mass|20239=1|20240=8|20036=DERIVATIVES|{ABC}")
    buyer.expect("35=UG|20241=8|533=1")
    buyer.expect("35=8|150=D|39=9")
    for answer in ("35=B|148=Results", "35=U8|20076=2"):
        buyer.send(f"35=U7|20072=n1|{ABC}|148=Results|146=1|55=ACME|33=1|58=Sales rose.")
        buyer.expect(answer)


def operate(server):
    for command in [
        "halt NORD.B reason=news",
        "resume NORD.B",
        "alert ACME corporate-action=A",
        "publish-price mid GOV36 101.3 source=BANK",
        "reference-price ACME-P10-DEC30 1",
        "segment SMALL parent=SHARES",
        "participant GHI",
        "news Closing soon symbol=NORD.B",
        "advance 1m",
    ]:
        server.ctl(command)


def test_the_order_that_init_shows_trades(quickfix, cli, tmp_path):
    cli("init", "--venue", "genium")
    configuration = tmp_path / "xchg.toml"
    example = next(line for line in configuration.read_text().splitlines() if "35=D" in line)
    with ServedExchange(config=configuration, start="2026-01-05 10:00:00") as server:
        buyer = connect(quickfix, tmp_path, server, "BUYER")
        buyer.send(example.lstrip("# "))
        buyer.expect("35=8|150=F|39=2|31=10.05")


def test_the_settings_that_init_writes_reach_a_feed(quickfix, cli, tmp_path):
    cli("init", "--venue", "genium")
    with ServedExchange(config=tmp_path / "xchg.toml") as server:
        feed = quickfix.connect_with(tmp_path / "client.cfg", server.port, "FEED")
        feed.expect("35=d|55=ACME")


def test_chapters_6_to_12_pass_validation(quickfix, cli, tmp_path):
    cli("init", "--venue", "genium")
    with ServedExchange(config=tmp_path / "xchg.toml", start="2026-01-05 10:00:00") as server:
        maker, taker, feed = (connect(quickfix, tmp_path, server, name) for name in ("ABC", "DEF", "FEED"))
        quote_against_a_spread(maker, taker)
        link_orders(taker)
        negotiate_and_report(maker, taker)
        hold_an_auction(server, maker, taker)
        assert {"X", "6", "UB", "U4"} <= {message[35] for message in feed.drain()}


def quote_against_a_spread(maker, taker):
    option = "299=1|55=ACME|461=OC|200=203012|202=10|132=1|133=2"
    future = "299=1|55=ACME-F-DEC30|132=10|133=11"
    maker.send(f"35=i|117=m1|537=1|301=2|{ABC}|293=5|294=5|296=1|302=1|304=2|295=2|{option}|{future}")
    maker.expect("35=b|297=0|202=10|1169=2")
    taker.send(f"35=AB|11=s1|{DEF}|54=1|55=ACME-SEP30-DEC30|555=0|60=<TIME>|38=5|40=2|44=-0.5")
    taker.expect("35=8|150=0|555=2")
    # The spread can sell the far future to the quote at 10, so it bids 9.50 for the near one.
    maker.send(f"35=S|117=q|1166=m2|537=1|{ABC}|55=ACME-F-SEP30|133=9.5|135=5")
    taker.expect("35=8|39=2|31=-0.5|1115=4")
    assert {(it[55], it[31]) for it in maker.drain()} == {("ACME-F-SEP30", "9.5"), ("ACME-F-DEC30", "10")}
    assert [message[35] for message in taker.drain()] == ["AE", "AE"]
    maker.send(f"35=Z|1166=m3|298=3|{ABC}|295=1|55=[N/A]|711=1|311=ACME")
    maker.expect("35=b|117=m3|1168=2")


def link_orders(client):
    orders = "11=l1|67=1|55=ACME|54=1|38=10|44=9|11=l2|67=2|55=NORD|65=B|54=1|38=10|44=80"
    client.send(f"35=E|66=L|394=3|20077=4|73=2|{orders}")
    client.expect("35=N|431=3")
    client.send(f"35=K|66=L|{DEF}|60=<TIME>")
    assert [message[35] for message in client.drain()] == ["8", "8", "N", "8", "8"]


def negotiate_and_report(maker, taker):
    taker.send(f"35=6|23=1|28=N|55=ACME|{DEF}|54=1|27=U")
    maker.expect("35=6|23=DEF-1")
    taker.send(f"35=R|131=r|1171=Y|1172=1|146=1|55=ACME|54=1|38=500|{DEF}")
    maker.expect("35=R|131=r")
    maker.send("35=AG|131=r|658=99|1171=Y|1172=1|146=1|55=ACME")
    taker.expect("35=AG|38=500")
    maker.send(f"35=S|131=r|117=p|537=1|1171=Y|301=2|{ABC}|55=ACME|133=10.02|135=500")
    maker.expect("35=AI|297=0")
    taker.expect("35=S|133=10.02")
    taker.send(f"35=AJ|693=c|117=p|694=2|{DEF}|55=ACME|54=1|38=500|44=10")
    maker.expect("35=AJ|694=2")
    trade = "829=97|55=ACME|32=500|31=10|75=20260105|552=1"
    maker.send(f"35=AE|571=t1|1123=3|1116=1|1117=DEF|1118=C|1119=17|{trade}|54=2|11=own")
    maker.expect("35=AR|939=0")
    taker.send(f"35=AE|571=t2|856=2|572={taker.expect('35=AE|856=11')[571]}|{trade}|54=1")
    taker.expect("35=AR|573=0")
    taker.expect("35=AE|829=97")
    maker.expect("35=AE|11=own")


def hold_an_auction(server, issuer, investor):
    issuer.send(f"35=U2|20047=u|{ABC}|55=GOV36|20049=20260105-10:00:20")
    issuer.expect("35=U3|20048=1")
    investor.expect("35=UB|55=GOV36")
    for client, side in ((issuer, 2), (investor, 1)):
        client.send(f"35=D|11=bond|55=GOV36|54={side}|60=<TIME>|38=10000|40=2|44=101")
        client.expect("35=8|150=0")
    server.ctl("advance", "20s")
    assert [message[35] for message in investor.drain()] == ["8", "AE", "U4"]
    assert [message[35] for message in issuer.drain()] == ["U4", "8", "AE", "U4"]
