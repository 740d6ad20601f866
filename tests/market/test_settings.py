"""Instrument files and schedules, from the configuration to what the exchange does."""

import pytest
import xchg
from xchg.config import loads

SCHEDULE = """
[schedule]
time_zone = "america/new york"
days = ["Monday", "Tue", "wed", "thu", "fri"]
holidays = "holidays.csv"
phases = [{ at = 09:30:00, phase = "Continuous" }, { at = "16:00", phase = "closed" }]
"""


@pytest.fixture
def settings(tmp_path):
    def resolve(text, **files):
        for name, content in files.items():
            (tmp_path / f"{name}.csv").write_text(content)
        return loads(text, name="xchg.toml", base=tmp_path).settings

    return resolve


def test_a_file_of_instruments_means_what_the_tables_do(settings):
    listed = (
        "Ticker;Name;Tick Size;Lot;ISIN;Static band;Tick table;Bids;Allocation;Sector\n"
        "ACME;Acme AG;0,01;1.000;DE0001;7,5 %;50:0,05 100:0,1;2000 @ 9,99;Pro-Rata;Anvils\n"
    )
    tables = """
        [[instrument]]
        symbol = "ACME"
        description = "Acme AG"
        tick = 0.01
        lot = 1000
        identifiers.isin = "DE0001"
        static_band_percent = 7.5
        tick_table = [{ from = 50, tick = 0.05 }, { from = 100, tick = 0.1 }]
        bids = [{ quantity = 2000, price = 9.99 }]
        allocation = "pro_rata"
        attributes.sector = "Anvils"
    """
    assert settings('instruments = "listed.csv"', listed=listed) == settings(tables)


@pytest.mark.parametrize(
    ("listed", "cause"),
    [
        ("symbol,tick\nA,1\n\nB,0\n", r"listed.csv, line 4: .*tick.* must be greater than zero"),
        ("symbol,tick\nA,1\nA,2\n", r"listed.csv, line 3: .*A is listed twice"),
        ("symbol,tick\n,1\n", "line 2: the symbol is missing"),
        ("symbol,tik\nA,1\n", 'Did you mean "tick"'),
        ("symbol,tick\n", "lists no instrument"),
    ],
)
def test_a_bad_row_is_named(settings, listed, cause):
    with pytest.raises(xchg.XchgError, match=cause):
        settings('instruments = "listed.csv"', listed=listed)


@pytest.mark.parametrize(
    ("utc", "phase"),
    [
        ("2026-03-06 14:29:59", "closed"),
        ("2026-03-06 14:30:00", "continuous"),
        ("2026-03-09 13:30:00", "continuous"),
        ("2026-03-09 20:00:00", "closed"),
        ("2026-07-03 15:00:00", "closed"),
        ("2071-07-01 13:30:00", "continuous"),
        ("2071-12-01 13:30:00", "closed"),
    ],
)
def test_a_schedule_keeps_local_time_for_decades(tmp_path, utc, phase):
    (tmp_path / "xchg.toml").write_text(SCHEDULE + '[[instrument]]\nsymbol = "ACME"')
    (tmp_path / "holidays.csv").write_text("Name,Date\nIndependence,3 Jul 2026\n")
    with xchg.Exchange(config=tmp_path / "xchg.toml", start=utc) as exchange:
        assert exchange.book("ACME").phase == phase


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("america/new york", "London", 'line 3: .*Did you mean "Europe/London"'),
        ("america/new york", "../x", "line 3: .*is not a time zone"),
        ('"16:00"', '"25:00"', "line 6: .*is not a time of day"),
        ('"closed"', '"post_close"', 'line 6: .*end with "closed"'),
    ],
)
def test_a_bad_schedule_names_its_line(settings, old, new, cause):
    with pytest.raises(xchg.XchgError, match=cause):
        settings(SCHEDULE.replace(old, new), holidays="date\n")
