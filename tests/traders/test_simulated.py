"""Simulated traders make a lawful market, the same for the same seed."""

import math
from decimal import Decimal
from itertools import pairwise
from statistics import pstdev

import pytest
import xchg
from xchg import _core


def market(preset="calm", *, seed=1, venue=None, start=None, **more):
    traders = {"preset": preset} | more.pop("traders", {})
    return xchg.Exchange(venue, config={"seed": seed, "traders": traders, **more}, start=start)


def middle(exchange, symbol="ACME"):
    book = exchange.book(symbol)
    return (book.bids[0].price + book.asks[0].price) / 2


def volume(exchange):
    return Decimal(exchange.status()["instruments"][0]["volume"])


@pytest.mark.parametrize("venue", _core.venues())
def test_they_trade_on_every_venue_and_the_day_replays(venue):
    exchange = market(venue=venue)
    exchange.advance("1m")
    book = exchange.book("ACME")
    assert book.bids[0].price < book.asks[0].price and volume(exchange) > 0
    exchange.journal().replay()


def test_the_seed_decides_the_day(tmp_path):
    def day(seed, name):
        exchange = market("volatile", seed=seed)
        client = exchange.logon("BUYER", "FIX.4.4")
        exchange.advance("20s")
        client.send("35=D|11=b|55=ACME|54=1|38=500|40=1")
        return exchange.save(tmp_path / name).read_bytes(), exchange.book("ACME")

    assert day(1, "one.xj") == day(1, "again.xj")
    assert day(1, "one.xj")[1] != day(2, "other.xj")[1]


def test_they_keep_to_ticks_lots_limits_and_bands():
    instrument = {"symbol": "BOND", "tick": "0.125", "lot": 1000, "quantity_max": 3000}
    instrument |= {"reference_price": "98", "static_band_percent": 2}
    exchange = market("volatile", instrument=[instrument], traders={"volatility_percent": 30})
    for _ in range(20):
        exchange.advance("5s")
        book = exchange.book("BOND")
        assert book.bids or book.asks
        for level in book.bids + book.asks:
            assert level.price % Decimal("0.125") == 0 and Decimal("96.04") <= level.price <= Decimal("99.96")
            assert level.quantity % 1000 == 0 and level.quantity <= 3000 * level.orders


def test_they_stand_still_in_a_halt_and_join_an_auction():
    exchange = market("volatile")
    exchange.advance("10s")
    exchange.ctl("halt ACME")
    halted = exchange.book("ACME"), volume(exchange)
    exchange.advance("1m")
    assert (exchange.book("ACME"), volume(exchange)) == halted
    exchange.ctl("phase closing-auction ACME")
    exchange.advance("30s")
    book = exchange.book("ACME")
    assert book.bids[0].price >= book.asks[0].price and volume(exchange) == halted[1]
    exchange.ctl("phase continuous ACME")
    assert volume(exchange) > halted[1]


def test_they_join_a_new_symbol_at_its_first_price_and_fill_a_client():
    exchange = market()
    client = exchange.logon("BUYER", "FIX.4.4")
    client.send("35=D|11=b|55=NEW|54=1|38=100|40=2|44=7.25")
    exchange.advance("1s")
    assert abs(middle(exchange, "NEW") - Decimal("7.25")) < Decimal("0.05")
    client.send("35=D|11=m|55=NEW|54=1|38=100|40=1")
    client.skip_to("35=8|11=m|39=2")


def test_a_shock_comes_at_its_time():
    exchange = market(traders={"volatility_percent": 0, "shock": [{"after": "30s", "percent": -10}]})
    exchange.advance("29s")
    assert abs(middle(exchange) - 100) < Decimal("0.1")
    exchange.advance("2s")
    assert abs(middle(exchange) - 90) < Decimal("0.1")


def test_volatility_and_drift_are_the_hourly_figures_asked_for():
    quiet = {"interval": "1m", "takes_per_minute": 0, "trend_followers": 0, "makers": 1, "levels": 1}
    exchange, prices = market(traders=quiet | {"volatility_percent": 2}), []
    for _ in range(400):
        exchange.advance("1m")
        prices.append(float(middle(exchange)))
    hourly = pstdev(math.log(after / before) for before, after in pairwise(prices)) * math.sqrt(60)
    assert hourly == pytest.approx(0.02, rel=0.15)

    exchange = market("one-way", traders=quiet | {"volatility_percent": 0})
    exchange.advance("59m")
    assert float(middle(exchange)) == pytest.approx(100 * math.exp(0.05), abs=0.02)


def test_the_flag_switches_them_on(serve):
    with serve("--traders=thin", "--seed=3", "--clock=manual").remote() as remote:
        remote.advance("1s")
        assert 0 < len(remote.book("ACME").bids) <= 3


@pytest.mark.parametrize(
    ("traders", "error"),
    [
        ({"preset": "clam"}, 'Did you mean "calm"'),
        ({"interval": "0s"}, "must be from 1ms to 1h"),
        ({"symbols": ["NOPE"]}, '"NOPE"'),
        ({"shock": [{"percent": 5}]}, "either at or after"),
    ],
)
def test_a_bad_setting_is_named(traders, error):
    with pytest.raises(xchg.XchgError, match=error):
        xchg.Exchange(config={"traders": traders, "instrument": [{"symbol": "ACME"}]})


def test_they_leave_a_spread_to_its_legs():
    legs = [{"symbol": "NEAR", "side": "buy"}, {"symbol": "FAR", "side": "sell"}]
    exchange = market(instrument=[{"symbol": "NEAR"}, {"symbol": "FAR"}, {"symbol": "SPREAD", "legs": legs}])
    exchange.advance("1m")
    assert all(99 < middle(exchange, leg["symbol"]) < 101 for leg in legs)
