"""Outcomes as JUnit XML."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from xchg.files import write_text
from xchg.printing.text import printable
from xchg.suite.outcome import Outcome, Verdict

_ELEMENTS = {Verdict.FAILED: "failure", Verdict.INVALID: "error", Verdict.SKIPPED: "skipped"}


def write_junit(outcomes: Sequence[Outcome], path: Path) -> None:
    counts = Counter(outcome.verdict for outcome in outcomes)
    totals = {
        "name": "xchg",
        "tests": str(len(outcomes)),
        "failures": str(counts[Verdict.FAILED]),
        "errors": str(counts[Verdict.INVALID]),
        "skipped": str(counts[Verdict.SKIPPED]),
        "time": f"{sum(outcome.duration_s for outcome in outcomes):.3f}",
    }
    root = Element("testsuites", totals)
    SubElement(root, "testsuite", totals).extend(map(_case, outcomes))
    indent(root)
    write_text(path, tostring(root, encoding="utf-8", xml_declaration=True).decode())


def _case(outcome: Outcome) -> Element:
    folder = ".".join(outcome.path.parent.parts).strip("./")
    case = Element(
        "testcase",
        classname=printable(folder or "xchg"),
        name=printable(outcome.path.name),
        file=printable(str(outcome.path)),
        time=f"{outcome.duration_s:.3f}",
    )
    if name := _ELEMENTS.get(outcome.verdict):
        lines = [printable(line) for line in outcome.report.split("\n")]
        SubElement(case, name, message=lines[0]).text = "\n".join(lines)
    return case
