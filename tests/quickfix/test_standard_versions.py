"""A validating QuickFIX client of each FIX version trades on the standard venue, and outlives a SIGKILL."""

from pathlib import Path

import pytest
from xchg import ServedExchange
from xchg.dictionaries.export import dictionary_files, write_files

# Where QuickFIX's own dictionary is at hand it is the judge, since xchg did not write it.
UPSTREAM = ["FIX42", "FIX43", "FIX44", "FIX50SP1"]
EXPORTED = ["FIX40", "FIX41", "FIX50", "FIX50SP2"]
VERSIONS = sorted(UPSTREAM + EXPORTED)


@pytest.fixture(scope="module")
def exported(tmp_path_factory) -> Path:
    folder = tmp_path_factory.mktemp("dictionaries")
    write_files(dictionary_files("standard"), folder)
    return folder


@pytest.fixture(scope="module")
def server():
    with ServedExchange(clock="wall") as server:
        yield server


@pytest.fixture
def connect(quickfix, shared, exported):
    def connect(server, version, sender):
        folder = shared / "reference/quickfix/dictionaries" if version in UPSTREAM else exported
        names = ["FIXT11", version] if version >= "FIX50" else [version]
        return quickfix.connect(server.port, sender, *(folder / f"{name}.xml" for name in names))

    return connect


def request(version: str, fields: str) -> str:
    """An order, cancel or replace in the symbol that is named after the version, with what that requires."""
    is_cancel = fields.startswith("35=F")
    handl_inst = "" if is_cancel else "|21=1"
    cxl_type = "|125=F" if is_cancel and version == "FIX40" else ""
    transact_time = "|60=<TIME>" if version >= "FIX42" else ""
    return f"{fields}|55={version}{handl_inst}{cxl_type}{transact_time}"


def report(version: str, exec_type: str, fields: str) -> str:
    """FIX 4.0 has no ExecType, and ExecTransType is gone after 4.2."""
    exec_type_field = "" if version == "FIX40" else f"|150={exec_type}"
    return f"35=8{exec_type_field}{'|20=0' if version <= 'FIX42' else ''}|{fields}"


def fill(version: str, status: str, fields: str) -> str:
    """Until FIX 4.3 brought ExecType F, a fill's ExecType was its OrdStatus."""
    return report(version, "F" if version >= "FIX43" else status, f"39={status}|{fields}")


@pytest.mark.parametrize("version", VERSIONS)
def test_an_order_lives_its_life_with_no_reject(server, connect, version):
    buyer, seller = (connect(server, version, f"{side}-{version}") for side in ("BUYER", "SELLER"))

    buyer.send(request(version, "35=D|11=b1|54=1|38=100|40=2|44=10.5"))
    order_id = buyer.expect(report(version, "0", "11=b1|39=0|14=0"))[37]
    seller.send(request(version, "35=D|11=s1|54=2|38=40|40=1"))
    seller.expect(report(version, "0", "11=s1|39=0"))
    seller.expect(fill(version, "2", "11=s1|32=40|31=10.5|14=40|6=10.5"))
    buyer.expect(fill(version, "1", f"11=b1|37={order_id}|32=40|31=10.5|14=40"))

    buyer.send(request(version, "35=G|11=b2|41=b1|54=1|38=120|40=2|44=10.4"))
    buyer.expect(report(version, "5", "11=b2|38=120|44=10.4|14=40"))
    buyer.send(f"35=H|11=b2|55={version}|54=1")
    buyer.expect(f"35=8|37={order_id}|39=1|14=40")
    buyer.send(request(version, "35=F|11=b3|41=b2|54=1|38=120"))
    buyer.expect(report(version, "4", "11=b3|39=4|14=40"))

    buyer.send(request(version, "35=F|11=b4|41=b3|54=1|38=120"))
    buyer.expect("35=9|11=b4|102=0")
    buyer.send(request(version, "35=F|11=b5|41=unheard-of|54=1|38=120"))
    buyer.expect("35=9|11=b5|102=1")
    buyer.send(request(version, "35=D|11=b1|54=1|38=100|40=2|44=10.5"))
    buyer.expect(report(version, "8", "11=b1|39=8"))
    buyer.send(request(version, "35=D|11=b6|54=1|38=0|40=2|44=10.5"))
    buyer.expect(report(version, "8", "11=b6|39=8"))

    seller.send(request(version, "35=D|11=s2|54=2|38=10|40=2|44=11|59=3"))
    seller.expect(report(version, "0", "11=s2|39=0"))
    seller.expect(report(version, "4", "11=s2|39=4|14=0"))
    assert buyer.drain() == seller.drain() == []


def test_clients_of_every_version_carry_on_after_a_sigkill(connect, cli):
    with ServedExchange(clock="wall") as server:
        buyers = {version: connect(server, version, f"BUYER-{version}") for version in VERSIONS}
        order_ids = {}
        for version, buyer in buyers.items():
            buyer.send(request(version, "35=D|11=b1|54=1|38=100|40=2|44=10.5"))
            order_ids[version] = buyer.expect("35=8|39=0|34=2")[37]

        server.restart()

        for version, buyer in buyers.items():
            buyer.wait_for_logout()
            buyer.wait_for_logon()
            assert [message[34] for message in buyer.received if message[35] == "A"] == ["1", "3"]
            buyer.send(request(version, "35=D|11=s1|54=2|38=100|40=2|44=10.5"))
            assert buyer.expect("35=8|11=s1|39=0")[37] not in order_ids.values()
            buyer.expect(fill(version, "2", "11=s1|32=100"))
            buyer.expect(fill(version, "2", f"11=b1|37={order_ids[version]}|32=100|31=10.5"))
            assert buyer.drain() == []
        cli("replay", server.save(buyer.directory / "day.xj"))


def test_a_fill_made_while_a_client_was_away_is_resent_after_a_sigkill(connect):
    with ServedExchange(clock="wall") as server:
        seller = server.logon("SELLER", "FIX.4.4")
        for version in VERSIONS:
            buyer = connect(server, version, f"BUYER-{version}")
            buyer.send(request(version, "35=D|11=b1|54=1|38=100|40=2|44=10.5"))
            buyer.expect("35=8|39=0")
            # QuickFIX counts a message only after handing it over, so let it finish with that one.
            buyer.drain()
            buyer.stop()
            seller.send(f"35=D|11={version}|55={version}|54=2|38=40|40=2|44=10.5")
            seller.expect("35=8|150=0")
            seller.expect("35=8|150=F")

        server.restart()

        for version in VERSIONS:
            buyer = connect(server, version, f"BUYER-{version}")
            buyer.expect(fill(version, "1", "43=Y|11=b1|32=40|31=10.5"))
            buyer.send(request(version, "35=F|11=b2|41=b1|54=1|38=100"))
            buyer.expect(report(version, "4", "11=b2|14=40"))
            assert buyer.drain() == []
