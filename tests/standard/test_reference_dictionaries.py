"""All that the standard venue sends is valid by QuickFIX's dictionary for the session's version."""

from datetime import timedelta
from pathlib import Path

import pytest
import xchg
from standard.checker import checker_for

VERSIONS = ["FIX.4.2", "FIX.4.3", "FIX.4.4", "FIX.5.0", "FIX.5.0SP1"]
APPL_VER_IDS = {"7": "FIX.5.0", "8": "FIX.5.0SP1", "9": "FIX.5.0SP2"}
SCENARIOS = Path(__file__).parents[1] / "scenarios" / "standard"

CONFIG = {
    "instrument": [
        {
            "symbol": "ACME",
            "description": "Acme",
            "security_type": "CS",
            "currency": "USD",
            "segment": "MAIN",
            "identifiers": {"isin": "US0000000002", "bloomberg": "ACME US"},
            "tick": "0.01",
            "lot": 1,
            "quantity_min": 1,
            "quantity_max": 1000,
            "reference_price": "10",
            "static_band_percent": 50,
        },
        {"symbol": "ODD", "security_type": "NO SUCH TYPE", "tick_table": [{"from": "0", "tick": "1"}]},
    ],
    "drop_copy": [{"comp_id": f"COPY {version}"} for version in VERSIONS]
    + [{"comp_id": f"COPY {version}", "reports": "trade_capture"} for version in VERSIONS[1:]],
}

ORDER = "D|21=1|55=ACME|38=10"
PARTIES = "453=1|448=FIRM|447=D|452=1|802=1|523=desk|803=1"
ENTRY_TYPES = ["0", "1", "2", "4", "5", "7", "8", "9", "A", "B", "Q"]

# A message loses the fields that the version lacks, and is skipped if the version lacks its type or one of its values.
TOUR = [
    "V|262=levels|263=1|264=2|265=1|267=2|269=0|269=1|146=1|55=ACME",
    "V|262=orders|263=1|264=0|265=1|266=N|267=2|269=0|269=1|146=1|55=ACME",
    *(
        f"V|262={kind}{how}|263=1|264=0|265={how}|267=1|269={kind}|146=1|55=ACME"
        for kind in ENTRY_TYPES
        for how in "01"
    ),
    "V|262=unknown|263=0|264=0|267=1|269=0|146=1|55=NOPE",
    "V|262=unknown|263=2|264=0|267=1|269=0|146=1|55=ACME",
    *(f"c|320=c{kind}|321={kind}|{named}" for kind in "0123" for named in ("55=ACME", "55=NOPE", "15=USD")),
    *(f"x|320=x{kind}|559={kind}|263=1" for kind in "024"),
    *(f"e|324={symbol}|263=1|55={symbol}" for symbol in ("ACME", "ACME", "ODD", "NOPE")),
    "g|335=phases|263=1",
    "AD|568=none|569=0",
    "AD|568=all|569=0|263=1",
    "AD|568=bad|569=3",
    "AF|584=none|585=7",
    f"{ORDER}|11=bid|54=1|40=2|44=10|59=1|1=ACCOUNT|528=A|47=A|48=US0000000002|22=4|111=5|{PARTIES}",
    f"{ORDER}|11=bid|54=1|40=2|44=10|{PARTIES}",
    f"{ORDER}|11=bid|54=1|40=2|44=10|97=Y",
    *(f"{ORDER}|11=bad|54=1|40=2|44={price}" for price in ("10.001", "99", "0")),
    "D|11=bad|21=1|55=NOPE|54=9|40=1",
    "D|11=bad|21=1|55=ACME|54=1|40=1|38=0",
    f"{ORDER}|11=peg|54=1|40=P|18=R|211=-1",
    f"{ORDER}|11=stop|54=2|40=4|99=10|44=12|18=K",
    f"{ORDER}|11=stop too|54=2|40=4|99=10|44=12",
    "D|11=ask|21=1|55=ACME|54=5|40=2|44=10|38=4",
    "D|11=self|21=1|55=ACME|54=2|40=2|44=10|38=1|2964=4",
    f"{ORDER}|11=ioc|54=1|40=2|44=9|59=3",
    "correct 1 price=10.5",
    "AD|568=so far|569=0",
    "bust 1",
    "AD|568=busted|569=0",
    "fault hold once",
    f"{ORDER}|11=held|54=1|40=2|44=9",
    "proceed",
    "fault hold once",
    "G|11=moved|41=held|21=1|55=ACME|54=1|38=10|40=2|44=10.5|18=S",
    "F|11=early|41=held|55=ACME|54=1|38=10",
    "proceed",
    "unsuspend moved",
    "suspend moved",
    "G|11=off tick|41=moved|21=1|55=ACME|54=1|38=10|40=2|44=10.001",
    "fault hold once",
    "F|11=gone|41=moved|55=ACME|54=1|38=10",
    "proceed",
    *(
        f"F|11={new}|41={old}|55=ACME|54=1|38=10"
        for new, old in (("late", "gone"), ("bid", "bid"), ("lost", "nothing"))
    ),
    "H|11=bid|55=ACME|54=1|790=known",
    "H|11=nothing|55=ACME|54=1|790=unknown",
    "AF|584=all|585=7",
    "halt ACME",
    "resume ACME",
    "phase pre-open",
    "order sell 3 ACME 10",
    "e|324=auction|263=0|55=ACME",
    "phase opening-auction",
    "phase continuous",
    "phase closing-auction segment=MAIN",
    "phase continuous",
    "news Results text=Soon symbol=ACME url=https://example.com/results",
    "instrument ODD lot=5",
    "delist ODD",
    "end-of-day",
    *(f"CA|11=act {kind}{scope}|1373={kind}|1374={scope}" for kind in "12" for scope in "27"),
    *(f"q|11=mass {scope}|530={scope}|55=NOPE" for scope in "127"),
    "L|66=list",
]

# What each version adds to the one before it, so that a tour that stops reaching something fails.
MSG_TYPES = {"FIX.4.2": "8 9 B W X Y d f h j", "FIX.4.3": "r y AE", "FIX.4.4": "AQ", "FIX.5.0SP1": "BZ"}
EXEC_TYPES = {"FIX.4.2": "0 4 5 6 8 9 A C D E", "FIX.4.3": "F G H I", "FIX.5.0": "L"}


@pytest.fixture
def folder(shared):
    return shared / "reference/quickfix/dictionaries"


def check_all_sent(exchange, folder) -> list[xchg.Message]:
    versions, checked = {}, []
    for entry in exchange.journal().entries():
        message = entry.message
        if entry.direction != "out":
            continue
        if message.msg_type == "A":
            versions[entry.session] = APPL_VER_IDS.get(message.get(1137), message[8])
        if checker := checker_for(folder, versions[entry.session]):
            try:
                checker.check([pair for pair in message.pairs if pair[0] < 5000])
            except AssertionError as error:
                pytest.fail(f"{versions[entry.session]}: {error}\n{message}")
            checked.append(message)
    return checked


def tags_of(members) -> set[int]:
    return set(members).union(*(tags_of(member.entry) for member in members.values() if member.entry))


def in_version(request: str, checker) -> str | None:
    msg_type, *fields = request.split("|")
    if msg_type not in checker.messages:
        return None
    pairs = [(int(tag), value) for tag, value in (field.split("=") for field in fields)]
    known = tags_of(checker.body(msg_type)) | {97, 2964}
    pairs = [(tag, value) for tag, value in pairs if tag in known]
    for tag, value in pairs:
        listed = [it.get("enum") for it in checker.fields.get(tag, ())]
        if listed and value not in listed:
            return None
    return "|".join([f"35={msg_type}", *(f"{tag}={value}" for tag, value in pairs)])


def up_to(version: str, additions: dict[str, str]) -> set[str]:
    return {value for since, values in additions.items() if since <= version for value in values.split()}


@pytest.mark.parametrize("version", VERSIONS)
def test_a_tour_of_every_message_with_a_drop_copy_in_every_version(version, folder):
    exchange = xchg.Exchange(config=CONFIG)
    for copy_version in VERSIONS:
        exchange.logon(f"COPY {copy_version}", copy_version)
    client = exchange.logon("TOURIST", version)
    for step in TOUR:
        if "|" not in step:
            exchange.ctl(step)
        elif request := in_version(step, checker_for(folder, version)):
            client.send(request)
        exchange.advance(timedelta(milliseconds=1))

    own = [message for message in check_all_sent(exchange, folder) if message[56] == "TOURIST"]
    assert {message.msg_type for message in own} == up_to(version, MSG_TYPES) | {"A"}
    assert {message[150] for message in own if message.msg_type == "8"} >= up_to(version, EXEC_TYPES)


def test_every_scenario(folder):
    checked = [
        check_all_sent(xchg.Scenario.load(path).run(), folder) for path in SCENARIOS.rglob("*.scenario")
    ]
    assert sum(map(len, checked)) > 500


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        ("55=A", "required tags .268."),
        ("55=A|268=1|269=Z|270=1", "269=Z is not a listed value"),
        ("55=A|268=1|269=0|270=x", "270=x is no PRICE"),
        ("55=A|268=1|269=0|271=1|270=1", "270 is out of order"),
        ("55=A|268=2|269=0|270=1", "lacks an entry"),
        ("55=A|55=A|268=0", "55 is repeated"),
        ("55=A|268=0|44=1", "before ..44"),
    ],
)
def test_the_checker_finds_faults(body, fault, folder):
    fields = f"8=FIX.4.4|9=1|35=W|49=A|56=B|34=1|52=20260105-10:00:00|{body}|10=000".split("|")
    with pytest.raises(AssertionError, match=fault):
        checker_for(folder, "FIX.4.4").check([(int(it.split("=")[0]), it.split("=")[1]) for it in fields])
