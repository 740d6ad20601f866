"""The real QuickFIX, which validates all that it receives, takes each kind of message of the standard venue."""

from pathlib import Path

import pytest
from xchg import _core
from xchg.dictionaries.export import dictionary_files, write_files

ORDER = "21=1|55=ACME|40=2|44=10|60=<TIME>"
LEGS = "555=2|600=NEAR|624=1|600=FAR|624=2"
ENTRY_TYPES = "267=3|269=0|269=1|269=2"
ENTRIES = "299=good|55=QUOTED|132=8|299=bad|55=OTHER|132=-1"

# Each request, and the types of message that must come of it. Fields that a version lacks are left out.
TOUR = [
    (f"35=V|{ENTRY_TYPES}|146=1|55=ACME|262=book|263=1|264=0|265=1", "W"),
    (f"35=V|{ENTRY_TYPES}|146=1|55=ACME|262=book|263=1|264=0|265=1", "Y"),
    ("35=AD|568=trades|569=0|263=1", "AQ"),
    (f"35=D|11=bid|1=ACCOUNT|54=1|38=100|{ORDER}", "8 X"),
    (f"35=D|11=ask|54=2|38=40|{ORDER}", "8 AE"),
    (f"35=D|11=none|54=2|38=0|{ORDER}", "8"),
    (f"35=D|11=unfilled|54=1|38=5|59=3|{ORDER}", "8"),
    (f"35=G|11=more|41=bid|54=1|38=200|{ORDER}", "8"),
    ("35=H|11=more|55=ACME|54=1", "8"),
    ("35=H|11=unknown|55=ACME|54=1", "8"),
    ("35=AF|584=all|585=7", "8"),
    ("35=F|11=cancel|41=more|125=F|55=ACME|54=1|38=200|60=<TIME>", "8"),
    ("35=F|11=late|41=ask|125=F|55=ACME|54=2|38=40|60=<TIME>", "9"),
    ("35=F|11=stray|41=unknown|125=F|55=ACME|54=2|38=40|60=<TIME>", "9"),
    (f"35=D|11=rests|54=1|38=1|{ORDER}", "8"),
    ("35=q|11=clear|530=7|60=<TIME>", "r 8"),
    ("35=CA|11=act|1373=3|1374=7|60=<TIME>", "BZ"),
    ("35=S|117=quote|537=1|301=2|55=QUOTED|132=9|133=11|134=5|135=5", "AI"),
    ("35=S|117=crossed|537=1|55=QUOTED|132=12|134=5", "AI"),
    ("35=D|11=hit|21=1|55=QUOTED|54=2|38=1|40=1|60=<TIME>", "8"),
    (f"35=i|117=mass|537=1|301=2|293=5|296=1|302=1|311=QUOTED|304=2|295=2|{ENTRIES}", "b"),
    ("35=a|649=ask|55=QUOTED", "AI"),
    ("35=Z|117=cancel|298=1|295=1|55=QUOTED", "b"),
    ("35=a|649=again|55=QUOTED", "AI"),
    ("35=c|320=define|321=0|55=ACME", "d"),
    ("35=x|320=list|559=4", "y"),
    ("35=e|324=state|55=ACME|263=1", "f"),
    ("35=g|335=phase|263=1", "h"),
    (f"35=AB|11=spread|54=1|38=5|{LEGS}|21=1|55=S|40=2|44=-1|60=<TIME>", "8"),
    (f"35=AB|11=sells|54=2|38=2|{LEGS}|21=1|55=S|40=1|60=<TIME>", "8 AE"),
    ("35=E|66=one|394=3|68=1|73=1|11=listed|67=1|21=1|55=ACME|54=1|38=1|40=2|44=9", "N 8"),
    ("35=M|66=one", "N"),
    ("35=K|66=one|60=<TIME>", "8 N"),
    ("35=L|66=list|60=<TIME>", "j"),
    ("35=D|11=bad|54=1|38=x|21=1|55=ACME|40=1|60=<TIME>", "3"),
    (f"35=D|11=expires|54=1|38=1|{ORDER}", "8"),
]


def all_tags(members):
    for member in members:
        yield member["tag"]
        yield from all_tags(member["members"])


def in_version(request: str, dictionary: _core.Dictionary) -> str | None:
    kind, *fields = request.split("|")
    members = dictionary.layout(kind.removeprefix("35="))
    tags = set(all_tags(members))
    kept = [field for field in fields if int(field.split("=")[0]) in tags]
    return "|".join([kind, *kept]) if members else None


def take_tour(quickfix, exchange, version: str, files: list[Path]) -> None:
    dictionary = _core.Dictionary(version)
    client = quickfix.connect(exchange.port, "TOURIST", *files)
    for request, answers in TOUR:
        if sent := in_version(request, dictionary):
            client.send(sent)
            expected = {answer for answer in answers.split() if dictionary.message_name(answer)}
            assert expected <= {message[35] for message in client.drain()}, sent
    for command in ("halt ACME", "resume ACME", "news Hello", "end-of-day"):
        exchange.ctl(command)
        if command != "end-of-day":
            client.drain()
    assert "B" in {message[35] for message in client.received}


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.3", "FIX.4.4", "FIX.5.0", "FIX.5.0SP1"])
def test_against_quickfix_s_own_dictionaries(quickfix, served_exchange, shared, version):
    names = dictionary_files("standard", version=version)
    folder = shared / "reference/quickfix/dictionaries"
    take_tour(quickfix, served_exchange, version, [folder / name for name in names])


@pytest.mark.parametrize("version", ["FIX.4.0", "FIX.4.1", "FIX.4.4", "FIX.5.0SP2"])
def test_against_the_exported_dictionaries(quickfix, served_exchange, tmp_path, version):
    files = write_files(dictionary_files("standard", version=version), tmp_path / "dictionaries")
    take_tour(quickfix, served_exchange, version, files)
