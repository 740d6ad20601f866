"""Every report of every scenario, held against tables 3, 4 and 5 as the specification prints them."""

import re
from pathlib import Path

import pytest
import xchg

SCENARIOS = sorted((Path(__file__).parents[1] / "scenarios" / "chix").glob("*.scenario"))
ENVELOPE = {8, 9, 10, 34, 35, 43, 49, 52, 56, 122}
TABLE_2 = {22, 48, 207}


@pytest.fixture(scope="module")
def tables(shared):
    text = (shared / "specs" / "chix-trade-feed-5.6.txt").read_text()
    return re.split(r"^Table [345]: .*\D$", text, flags=re.MULTILINE)[-4:-1]


@pytest.fixture(scope="module")
def reports():
    journals = [xchg.Scenario.load(path).run().journal() for path in SCENARIOS]
    sent = [entry.message for journal in journals for entry in journal.entries() if entry.direction == "out"]
    return [message for message in sent if 6807 in message]


@pytest.mark.parametrize("number", [3, 4])
def test_reports_have_the_fields_of_their_table_and_use_them_all(tables, reports, number):
    table = tables[number - 3]
    listed = {int(tag) for tag in re.findall(r"^(\d+)\t[^\t]+\t[YN]\t", table, re.MULTILINE)}
    required = {int(tag) for tag in re.findall(r"^(\d+)\t[^\t]+\tY\t", table, re.MULTILINE)}
    assert len(required) > 15
    used = set()
    for report in reports:
        if (6808 in report) == (number == 4):
            tags = [tag for tag, _ in report.pairs]
            assert len(tags) == len(set(tags))
            assert required <= set(tags), report
            used |= set(tags)
    assert used - ENVELOPE - TABLE_2 == listed


def test_no_value_is_longer_than_the_appendix_allows(tables, reports):
    found = re.findall(r"^(\d+)\t.*\tMax\.? (\d+) character", tables[2], re.MULTILINE)
    limits = {int(tag): int(limit) for tag, limit in found}
    assert len(limits) > 40
    for report in reports:
        assert [tag for tag, value in report.pairs if tag in limits and len(value) > limits[tag]] == []
        assert re.fullmatch(r"C\w\w\d{7}", report[6807])
        assert report["AvgPx"] == report["LastPx"]
        assert report["CumQty"] == report["OrderQty"] == report[32]
