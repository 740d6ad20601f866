"""Parsing and validating an order, and encoding a report, beside QuickFIX C++ and other FIX crates."""

from xchg.dictionaries.export import dictionary_files, write_files
from xchg.framing import SOH, envelop

from benches import rig
from benches.contenders import CRATES, build_crates, race, show_lead
from benches.figures import show
from tests.quickfix.compiler import compiled

prepare = build_crates

PARSING_CRATES = ["fix-codec-rs", "fixlite"]
NOW = "20260302-09:30:00.123"
ORDER = f"35=D|49=LOAD|56=XCHG|34=123456|52={NOW}|11=order-123456|55=ACME|54=1|60={NOW}|38=100|40=2|44=99.25|"
REPORT = (
    f"35=8|34=123456|49=XCHG|56=LOAD|52={NOW}|37=123456|11=order-123456|17=123456|150=0|39=0|55=ACME|54=1|"
    f"38=100|44=99.25|151=100|14=0|6=0|60={NOW}|"
)


def main():
    order, report = (envelop("FIX.4.4", body.replace("|", SOH)) for body in (ORDER, REPORT))
    quickfix = compiled(rig.ROOT / "benches/peers/codec.cpp", "-O3")
    with rig.scratch() as folder:
        (dictionary,) = write_files(dictionary_files("standard", version="4.4"), folder)
        parsing = race("parse", [CRATES, "parse", order], [quickfix, "parse", order, dictionary])
    show_lead("parse", parsing, ["QuickFIX"], at_least=5)
    show_lead("parse", parsing, PARSING_CRATES, at_least=1)
    show_lead("parse", parsing, PARSING_CRATES, ours="xchg with no dictionary")

    encoding = race("encode", [CRATES, "encode", report], [quickfix, "encode", report])
    show_lead("encode", encoding, ["QuickFIX"], at_least=5)
    show_lead("encode", encoding, ["fixlite"], at_least=1)

    request_ns = 1e9 / rig.measure(rig.xchg(), 1_000_000)["rate"]
    pairs = zip(parsing["xchg"], parsing["xchg with no dictionary"], strict=True)
    shares = [100 * (validated - bare) / request_ns for validated, bare in pairs]
    show("validation's share of a pipelined request", shares, "%")
