"""A market written to be obviously right: one list of orders, searched from scratch at every step.

It follows docs/market.md and shares nothing with the real one. Where that looks ahead to see whether an order's
conditions can be met, this one trades on a copy of itself and looks at the result.
"""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from fractions import Fraction

BUY, SELL = 1, -1
PEGS = ("primary", "market_peg", "mid")
CLOSED = ("filled", "cancelled", "expired")


class Refused(Exception):
    pass


@dataclass(frozen=True)
class Terms:
    quantity: int
    kind: str = "limit"
    price: Fraction | None = None
    time_in_force: str = "day"
    expires_s: int | None = None
    stop: int | None = None
    peak: int | None = None
    """What an iceberg shows; 0 for a hidden order."""
    min_quantity: int = 0
    all_or_none: bool = False
    post_only: bool = False
    self_trade: str | None = None

    @property
    def immediate(self):
        return self.time_in_force in ("ioc", "fok")


@dataclass
class Order:
    owner: str
    side: int
    terms: Terms
    rank: int = 0
    status: str = "arriving"
    price: Fraction | None = None
    slice: int = 0
    triggered: bool = False
    fills: list[tuple[int, Fraction]] = field(default_factory=list)

    @property
    def filled(self):
        return sum(quantity for quantity, _ in self.fills)

    @property
    def leaves(self):
        return 0 if self.status in CLOSED else self.terms.quantity - self.filled

    @property
    def least(self):
        """The smallest round that it accepts, or 0 if it has no condition."""
        if self.terms.all_or_none or self.terms.time_in_force == "fok":
            return self.leaves
        return 0 if self.fills else self.terms.min_quantity

    @property
    def hidden(self):
        return self.terms.peak == 0 or self.terms.kind == "mid"

    @property
    def shown(self):
        if self.hidden or self.least:
            return 0
        return self.slice if self.terms.peak else self.leaves

    def reaches(self, price):
        return self.price is None or self.side * (self.price - price) >= 0


class NaiveMarket:
    def __init__(self, *, pro_rata):
        self.pro_rata = pro_rata
        self.orders: list[Order] = []
        self.phase, self.halted = "continuous", False
        self.ranks = self.now_s = 0
        self.last = self.reference = None
        self.prices_since_stops = []

    @property
    def trading(self):
        return self.phase == "continuous" and not self.halted

    def having(self, *statuses):
        return sorted(
            (order for order in self.orders if order.status in statuses), key=lambda order: order.rank
        )

    def open_orders(self):
        return self.having("resting", "stop", "waiting", "suspended")

    def queue(self, side):
        def priority(order):
            return (0, 0, 0) if order.price is None else (1, -side * order.price, order.hidden)

        return sorted((order for order in self.having("resting") if order.side == side), key=priority)

    # Requests

    def submit(self, owner, side, terms):
        self._check(side, terms)
        self.orders.append(order := Order(owner, side, terms))
        self._enter(order)
        self._settle()
        return order

    def amend(self, order, terms):
        old = order.terms
        if order.status in CLOSED or terms.quantity <= order.filled or terms.min_quantity > terms.quantity:
            raise Refused
        if terms.quantity <= old.quantity and (terms.kind, terms.price) == (old.kind, old.price):
            order.terms = terms
            order.slice = min(order.slice, order.leaves)
        else:
            self._check(order.side, terms, suspended=order.status == "suspended")
            order.terms = terms
            if order.status != "suspended":
                self._enter(order)
        self._settle()

    def close(self, orders, status):
        for order in orders:
            order.status = status
        self._settle()

    def release(self, order):
        self._check(order.side, order.terms)
        self._enter(order)
        self._settle()

    def advance(self, seconds):
        self.now_s += seconds
        due = [order for order in self.open_orders() if (order.terms.expires_s or 10**9) <= self.now_s]
        for time_s in sorted({order.terms.expires_s for order in due}):
            self.close([it for it in due if it.terms.expires_s == time_s and it.leaves], "expired")

    def set_halted(self, halted):
        self.halted = halted
        self._settle()

    def start_auction(self, phase):
        self.phase = phase
        for order in self.having("waiting"):
            if self._is_its_auction(order):
                self._enter(order)
        self._settle()

    def end_auction(self):
        price = self._uncross()
        for order in self.open_orders():
            if self._is_its_auction(order):
                order.status = "expired"
            elif order.status == "resting" and order.price is None:
                if order.terms.kind == "market_to_limit" and price is not None:
                    order.terms = replace(order.terms, kind="limit", price=price)
                    self._enter(order)
                else:
                    order.status = "cancelled"
        self.phase = "continuous"
        self._settle()

    def end_day(self):
        self.close(
            [it for it in self.open_orders() if it.terms.time_in_force not in ("gtc", "gtd")], "expired"
        )
        self.last = None

    # Arrival

    def _check(self, side, terms, *, suspended=False):
        if self.halted:
            raise Refused
        if suspended:
            return
        if terms.time_in_force == "open" and self.phase != "opening_auction":
            raise Refused
        if terms.stop is not None or terms.time_in_force in ("open", "close"):
            return
        if not self.trading:
            is_refused = terms.immediate
        elif terms.kind == "market_to_limit":
            is_refused = self._best_unconditional(-side) is None
        else:
            is_refused = (
                terms.kind == "limit"
                and terms.post_only
                and self._reached(Order("", side, terms, price=terms.price))
            )
        if is_refused:
            raise Refused

    def _reached(self, order):
        return [other for other in self.queue(-order.side) if order.reaches(other.price)]

    def _best_unconditional(self, side):
        return next((order.price for order in self.queue(side) if not order.least), None)

    def _is_its_auction(self, order):
        return (order.terms.time_in_force, self.phase) in (
            ("open", "opening_auction"),
            ("close", "closing_auction"),
        )

    def _rerank(self, order):
        self.ranks += 1
        order.rank, order.slice = self.ranks, min(order.terms.peak or 0, order.leaves)

    def _enter(self, order):
        order.status = "arriving"
        self._rerank(order)
        order.price = self._pegged_price(order) if order.terms.kind in PEGS else order.terms.price
        if order.terms.stop is not None and not order.triggered:
            order.status = "stop"
        elif order.terms.time_in_force in ("open", "close") and not self._is_its_auction(order):
            order.status = "waiting"
        elif order.terms.kind in PEGS and order.price is None:
            order.status = "cancelled" if order.terms.immediate else "waiting"
        else:
            self._arrive(order)

    def _arrive(self, order):
        if self.trading:
            if order.terms.kind == "market_to_limit" and (best := self._best_unconditional(-order.side)):
                order.price, order.terms = best, replace(order.terms, kind="limit", price=best)
            if order.terms.post_only and self._reached(order):
                order.status = "cancelled"
                return
            self._round(order)
        if order.status == "arriving":
            unpriced_may_wait = not self.trading and not order.least
            rests = not order.terms.immediate and (order.price is not None or unpriced_may_wait)
            order.status, order.slice = "resting" if rests else "cancelled", min(order.slice, order.leaves)

    # Continuous trading

    def _round(self, order):
        if order.least:
            trial, copy = deepcopy((self, order))
            trial._sweep(copy, is_trial=True)
            if copy.filled - order.filled < order.least:
                return
        self._sweep(order)

    def _sweep(self, order, *, is_trial=False):
        def is_own(other):
            return order.terms.self_trade and other.owner == order.owner

        price = None
        while order.leaves:
            other = next((other for other in self._reached(order) if other.least <= order.leaves), None)
            if other is None:
                return
            if self.pro_rata and other.price != price:
                price = other.price
                sharers = [
                    it for it in self.queue(other.side) if it.price == price and it.shown and not is_own(it)
                ]
                if order.leaves < sum(it.shown for it in sharers):
                    self._share(order, sharers)
                    return
            if not is_own(other):
                self._trade(order, other, min(order.leaves, other.shown or other.leaves), other.price)
            elif is_trial and order.terms.self_trade != "resting":
                return
            else:
                self._prevent(order, other)

    def _share(self, order, sharers):
        total = sum(other.shown for other in sharers)
        shares = [other.shown * order.leaves // total for other in sharers]
        for index, other in enumerate(sharers):
            shares[index] = min(other.shown, shares[index] + order.leaves - sum(shares))
        for other, share in zip(sharers, shares, strict=True):
            if share:
                self._trade(order, other, share, other.price)

    def _prevent(self, order, other):
        mode, overlap = order.terms.self_trade, min(order.leaves, other.leaves)
        for each in {"incoming": [order], "resting": [other]}.get(mode, [other, order]):
            if mode == "decrement" and each.leaves > overlap:
                each.terms = replace(each.terms, quantity=each.terms.quantity - overlap)
                each.slice = min(each.slice, each.leaves)
            else:
                each.status = "cancelled"

    def _trade(self, one, other, quantity, price):
        self.last = self.reference = price
        self.prices_since_stops.append(price)
        for order in (one, other):
            order.fills.append((quantity, price))
            if not order.leaves:
                order.status = "filled"
            elif order.status == "resting" and order.terms.peak and not order.hidden:
                order.slice = max(order.slice - quantity, 0)
                if not order.slice and self.trading:
                    self._rerank(order)

    # Settling

    def _settle(self):
        while self._fire_stops() or self._move_pegs() or self._retry_conditions():
            pass

    def _due_stops(self):
        prices, self.prices_since_stops = self.prices_since_stops or [self.last], []
        if not self.trading or self.last is None:
            return []
        due = [
            it
            for it in self.having("stop")
            if any(it.side * (price - it.terms.stop) >= 0 for price in prices)
        ]
        for order in due:
            order.status, order.triggered = "arriving", True
        return due

    def _fire_stops(self):
        due = self._due_stops()
        for order in due:
            self._enter(order)
            due += self._due_stops()
        return bool(due)

    def _pegged_price(self, order):
        def best(side):
            return next((it.price for it in self.queue(side) if it.shown and it.terms.kind not in PEGS), None)

        if not self.trading:
            return None
        near, far = best(order.side), best(-order.side)
        mid = near and far and Fraction(near + far, 2)
        price = {"primary": near, "market_peg": far, "mid": mid}[order.terms.kind]
        if price is None or order.terms.price is None:
            return price
        return min(price, order.terms.price) if order.side == BUY else max(price, order.terms.price)

    def _move_pegs(self):
        pegs = [order for order in self.having("resting", "waiting") if order.terms.kind in PEGS]
        moved = [order for order in pegs if self._pegged_price(order) != order.price]
        for order in moved:
            order.status = "arriving"
        for order in moved:
            self._enter(order)
        return bool(moved)

    def _retry_conditions(self):
        for order in self.having("resting") if self.trading else []:
            if (order.terms.all_or_none or order.terms.min_quantity) and self._reached(order):
                before = [(it.status, it.leaves) for it in self.orders]
                self._round(order)
                if before != [(it.status, it.leaves) for it in self.orders]:
                    return True
        return False

    # Auctions

    def _uncross(self):
        queues = {side: [order for order in self.queue(side) if not order.least] for side in (BUY, SELL)}

        def willing(side, price):
            return sum(order.leaves for order in queues[side] if order.reaches(price))

        def surplus(price):
            return willing(BUY, price) - willing(SELL, price)

        def merit(price):
            return min(willing(BUY, price), willing(SELL, price)), -abs(surplus(price))

        limits = {order.price for order in queues[BUY] + queues[SELL]} - {None}
        price = self.reference
        if best := [limit for limit in limits if merit(limit) == max(map(merit, limits))]:
            low = max((limit for limit in best if surplus(limit) > 0), default=min(best))
            high = min((limit for limit in best if surplus(limit) < 0), default=max(best))
            price = min(max(self.reference or Fraction(low + high, 2), low), high)
        if price is None or not merit(price)[0]:
            return None
        while merit(price)[0]:
            buyer, seller = (next(order for order in queues[side] if order.leaves) for side in (BUY, SELL))
            self._trade(buyer, seller, min(buyer.leaves, seller.leaves), price)
        for order in self.having("resting"):
            if order.terms.peak and not order.slice:
                self._rerank(order)
        return price
