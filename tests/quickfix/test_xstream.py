"""The real QuickFIX runs X-stream's workflows, validating against the dictionaries that xchg exports."""

import pytest
from xchg import ServedExchange
from xchg.dictionaries.export import dictionary_files, write_files

MEG = "55=MEG|762=N|60=<TIME>"
BLOCK = "55=MEG|762=N|31=4.5|32=1000000"
TRIGGER = "1100=1|1107=2|1102=4.5"


def parties(*roles: tuple[str, int]) -> str:
    return f"453={len(roles)}|" + "|".join(f"448={name}|447=C|452={role}" for name, role in roles)


BUY = f"{MEG}|54=1|1=B-ACC|{parties(('TB', 12), ('CLEAR', 14))}"
SELL = f"{MEG}|54=2|1=S-ACC|{parties(('TS', 12))}"


@pytest.fixture(scope="module", params=["xstream", "xstream-2.0"])
def venue(request):
    return request.param


@pytest.fixture(params=[["FIXT11", "FIX50SP1"], ["FIX44"]], ids=["FIXT.1.1", "FIX.4.4"])
def dictionaries(request, venue, tmp_path):
    write_files(dictionary_files(venue), tmp_path)
    return [tmp_path / f"{name}.xml" for name in request.param]


def test_every_workflow_passes_validation(quickfix, venue, dictionaries):
    config = {"drop_copy": [{"comp_id": "COPY"}], "xstream": {"block_timeout": "5s"}}
    with ServedExchange(venue, config=config) as server:
        buyer, seller, copy = (
            quickfix.connect(server.port, name, *dictionaries, Username=name.lower(), Password="secret")
            for name in ("BUYER", "SELLER", "COPY")
        )
        acknowledges = venue == "xstream"
        trade_orders(server, buyer, seller)
        cross(buyer)
        report_blocks(server, buyer, seller, acknowledges)
        if venue == "xstream":
            server.ctl("news", "Año nuevo", "text=One\nTwo", "symbol=MEG", "category=DISC")
            for client in (buyer, seller):
                assert client.expect("35=B|359=Año nuevo|1473=94|55=MEG").all(58) == ["One", "Two"]
        server.ctl("end-of-day")
        buyer.expect("35=8|150=0|39=Z|11=overnight")

        assert buyer.drain() == seller.drain() == []
        copies = [message for message in copy.drain() if message[35] != "B"]
        assert {(message[35], message[797]) for message in copies} == {("8", "Y"), ("AE", "Y")}


def trade_orders(server, buyer, seller):
    buyer.send(f"35=D|11=b1|{BUY}|38=100|40=2|44=4.4|1138=50|528=T|58=note")
    buyer.expect("35=8|150=0|39=0|1138=50")
    buyer.send(f"35=G|11=b2|41=b1|{BUY}|38=100|40=2|44=4.5")
    buyer.expect("35=8|150=5|39=5|41=b1")
    buyer.send(f"35=D|11=stop|{BUY}|38=10|40=3|{TRIGGER}")
    buyer.expect("35=8|150=0|39=X")
    seller.send(f"35=D|11=s1|{SELL}|38=40|40=2|44=4.5|59=3|110=10")
    seller.expect("35=8|150=0")
    match_id = seller.expect("35=8|150=F|39=2|1057=Y|381=180|448=CLEAR|452=20")[880]
    buyer.expect(f"35=8|150=F|39=1|1057=N|880={match_id}|1138=60")
    buyer.expect(f"35=8|11=stop|150=0|39=0|{TRIGGER}")
    buyer.expect("35=8|11=stop|150=4")

    server.ctl("bust", match_id)
    buyer.expect("35=8|150=H")
    seller.expect("35=8|150=H")
    server.ctl("suspend", "b2")
    buyer.expect("35=8|150=7|39=U")
    buyer.send(f"35=F|11=b3|41=b2|{MEG}|54=1|38=100")
    buyer.expect("35=8|150=4|39=4")
    buyer.send(f"35=D|11=overnight|{BUY}|38=100|40=2|44=4|18=S|59=6|432=20991231")
    buyer.expect("35=8|150=0|39=Z|432=20991231")

    buyer.send(f"35=F|11=b4|41=b3|{MEG}|54=1|38=100")
    buyer.expect("35=9|39=4|102=99|434=1")
    buyer.send(f"35=D|11=b1|{BUY}|38=100|40=2|44=4.4")
    buyer.expect("35=8|150=8|103=6")
    buyer.send(f"35=D|11=b5|{BUY}|38=100|40=2|44=4.4|59=4")
    buyer.expect("35=3|371=59|373=5")
    buyer.send("35=H|11=b2|55=MEG|54=1")
    buyer.expect("35=j|372=H|380=3")


def cross(client):
    sides = "|".join(f"54={side}|11=x{side}|{parties(('TB', 12))}|1=ACC|38=500" for side in (1, 2))
    client.send(f"35=s|548=x|549=1|550=0|552=2|{sides}|{MEG}|40=2|44=4.5|59=3")
    for exec_type in "00FF":
        client.expect(f"35=8|548=x|150={exec_type}")


def report_blocks(server, buyer, seller, acknowledges):
    def send(client, fields):
        client.send(f"35=AE|571=r|{BLOCK}|{fields}")
        if acknowledges:
            client.expect("35=AR|571=r|939=0")

    def report():
        send(seller, f"487=0|856=0|552=1|54=2|{parties(('TS', 12), ('TB', 37))}|1=S-ACC")
        return seller.expect("35=AE|856=0|572=r|573=1")[571], buyer.expect("35=AE|856=1|573=1")[571]

    def both_hear(fields):
        seller.expect(f"35=AE|571={sold}|{fields}")
        buyer.expect(f"35=AE|571={bought}|{fields}")

    sold, bought = report()
    send(buyer, f"487=2|856=2|572={bought}|552=1|54=1|{parties(('TB', 12))}|1=B-ACC")
    both_hear("150=F|573=0")
    sold, bought = report()
    send(buyer, f"487=2|856=3|572={bought}|552=1|54=1")
    both_hear("856=3")
    sold, bought = report()
    send(seller, f"487=2|856=3|572={sold}|552=1|54=2")
    both_hear("856=6")
    sold, bought = report()
    server.ctl("advance", "5s")
    both_hear("856=8" if acknowledges else "856=6")

    send(buyer, f"552=2|54=1|{parties(('TB', 12))}|1=ONE|54=2|{parties(('TB', 12))}|1=TWO")
    assert buyer.expect("35=AE|150=F|573=0").all(1) == ["ONE", "TWO"]
    buyer.send(f"35=AE|571=r|{BLOCK}|487=2|856=2|572=unheard-of|552=1|54=1")
    buyer.expect("35=AR|939=1|751=99")


def test_the_client_that_init_writes_can_send_the_order_that_it_shows(quickfix, venue, cli, tmp_path):
    cli("init", "--venue", venue)
    configuration = tmp_path / "xchg.toml"
    example = next(line for line in configuration.read_text().splitlines() if "35=D" in line)
    with ServedExchange(config=configuration) as server:
        buyer = quickfix.connect_with(tmp_path / "client.cfg", server.port, "BUYER")
        buyer.send(example.lstrip("# "))
        buyer.expect("35=8|150=0|55=MEG|762=N")
