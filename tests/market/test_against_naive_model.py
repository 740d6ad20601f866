"""Clients trade at random over FIX, and everything that they are told must be what the naive market did."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import count

import xchg
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from market.naive import BUY, CLOSED, PEGS, SELL, NaiveMarket, Refused, Terms

VERSIONS = {"ANNA": "FIX.4.4", "BORIS": "FIX.5.0SP1", "CLARA": "FIX.4.2"}
SIDES = {BUY: "1", SELL: "2"}
ORD_TYPES = {"market": "1", "limit": "2", "market_to_limit": "K"} | dict.fromkeys(PEGS, "P")
STOP_ORD_TYPES = {"market": "3", "limit": "4"}
PEG_INSTRUCTIONS = {"primary": "R", "market_peg": "P", "mid": "M"}
TIMES_IN_FORCE = {"day": "0", "gtc": "1", "open": "2", "ioc": "3", "fok": "4", "gtd": "6", "close": "7"}
SELF_TRADE_MODES = {"incoming": 1, "resting": 2, "both": 3, "decrement": 4}
SELF_MATCH_PREVENTION_INSTRUCTION = 2964
ORD_STATUSES = {"filled": "2", "cancelled": "4", "expired": "C", "suspended": "9"}
# FIX 4.2 lacks the values that the rarer terms need.
MODERN = ["ANNA", "BORIS"]

prices = st.integers(10, 13)
quantities = st.integers(1, 9)
sides = st.sampled_from([BUY, SELL])
picks = st.integers(0, 11)


@st.composite
def plain_terms(draw):
    price = draw(st.sampled_from([10, 11, 11, 12, 12, 13, None]))
    time_in_force = draw(
        st.sampled_from(["day", "day", "gtc", "gtc", "ioc", "fok"] if price else ["day", "fok"])
    )
    return Terms(draw(quantities), "limit" if price else "market", price, time_in_force)


@st.composite
def special_terms(draw):
    """A plain order with a feature from each of up to three families, in the combinations that make sense."""
    terms = draw(plain_terms())
    family = draw(st.sampled_from(["stop", "auction", "gtd", "market_to_limit", *PEGS, None, None, None]))
    if family == "stop":
        terms = replace(terms, stop=draw(prices))
    elif family == "auction":
        return replace(terms, time_in_force=draw(st.sampled_from(["open", "close"])))
    elif family == "gtd" and terms.price:
        terms = replace(terms, time_in_force="gtd", expires_s=draw(st.integers(1, 3)))
    elif family == "market_to_limit":
        terms = replace(terms, kind=family, price=None, time_in_force="day")
    elif family in PEGS:
        terms = replace(terms, kind=family, price=draw(st.sampled_from([None, terms.price])))
    feature = draw(st.sampled_from(["iceberg", "hidden", "all_or_none", "min_quantity", "post_only", None]))
    if feature == "iceberg" and terms.kind != "market":
        terms = replace(terms, quantity=terms.quantity + 3, peak=draw(st.integers(1, 3)))
    elif feature == "hidden":
        terms = replace(terms, peak=0)
    elif feature == "all_or_none":
        terms = replace(terms, all_or_none=True)
    elif feature == "min_quantity":
        terms = replace(terms, min_quantity=draw(st.integers(1, terms.quantity)))
    elif feature == "post_only" and terms.kind in ("limit", *PEGS) and not terms.immediate:
        terms = replace(terms, post_only=True)
    return replace(terms, self_trade=draw(st.sampled_from([None] * 6 + list(SELF_TRADE_MODES))))


orders = st.one_of(
    st.tuples(st.sampled_from(list(VERSIONS)), sides, plain_terms()),
    st.tuples(st.sampled_from(MODERN), sides, special_terms()),
)


def as_decimal(value):
    return None if value is None else Decimal(value.numerator) / value.denominator


def nine_places(value):
    """With a half going up, as for every positive price."""
    return Fraction(int(value * 10**9 + Fraction(1, 2)), 10**9)


class Ticket:
    """One order as its client knows it, beside the model's."""

    def __init__(self, order, cl_ord_id, order_id):
        self.order, self.cl_ord_id, self.order_id = order, cl_ord_id, order_id
        self.fills, self.report = [], None


class Trading(RuleBasedStateMachine):
    @initialize(pro_rata=st.booleans())
    def open_market(self, pro_rata):
        instrument = {"symbol": "ACME", "allocation": "pro_rata" if pro_rata else "price_time"}
        self.exchange = xchg.Exchange(config={"instrument": [instrument]})
        self.start = self.exchange.now
        self.clients = {name: self.exchange.logon(name, version) for name, version in VERSIONS.items()}
        self.model = NaiveMarket(pro_rata=pro_rata)
        self.tickets, self.cl_ord_ids = {}, (f"c{number}" for number in count())

    def teardown(self):
        if hasattr(self, "exchange"):
            with self.exchange:
                self.exchange.journal().replay()

    def send(self, owner, msg_type, side, terms, **more):
        """Sends an order's whole terms under a new ClOrdID, and gives the answer."""
        instructions = [PEG_INSTRUCTIONS.get(terms.kind), terms.all_or_none and "G", terms.post_only and "6"]
        mode = SELF_TRADE_MODES.get(terms.self_trade)
        self.clients[owner].send(
            msg_type + (f"|{SELF_MATCH_PREVENTION_INSTRUCTION}={mode}" if mode else ""),
            ClOrdID=(cl_ord_id := next(self.cl_ord_ids)),
            HandlInst="1",
            Symbol="ACME",
            Side=SIDES[side],
            OrderQty=terms.quantity,
            OrdType=ORD_TYPES[terms.kind] if terms.stop is None else STOP_ORD_TYPES[terms.kind],
            Price=as_decimal(terms.price),
            StopPx=terms.stop,
            TimeInForce=TIMES_IN_FORCE[terms.time_in_force],
            ExpireTime=terms.expires_s and self.start + timedelta(seconds=terms.expires_s),
            ExecInst=" ".join(filter(None, instructions)) or None,
            MinQty=terms.min_quantity or None,
            MaxFloor=terms.peak,
            **more,
        )
        return self.clients[owner].expect(ClOrdID=cl_ord_id)

    def pick(self, index):
        return list(self.tickets.values())[-1 - index % len(self.tickets)]

    def note(self, report):
        assert report.msg_type == "8", report
        ticket = self.tickets[report["OrderID"]]
        ticket.report, ticket.cl_ord_id = report, report["ClOrdID"]
        if "LastQty" in report:
            ticket.fills.append((report.decimal("LastQty"), Fraction(report.decimal("LastPx"))))

    @rule(burst=st.lists(orders, min_size=2, max_size=6))
    def submit(self, burst):
        for owner, side, terms in burst:
            terms = replace(terms, expires_s=terms.expires_s and self.model.now_s + terms.expires_s)
            answer = self.send(owner, "NewOrderSingle", side, terms)
            try:
                order = self.model.submit(owner, side, terms)
            except Refused:
                assert answer.name("OrdStatus") == "Rejected"
            else:
                assert answer.name("OrdStatus") == "New", answer
                self.tickets[answer["OrderID"]] = Ticket(order, answer["ClOrdID"], answer["OrderID"])
                self.note(answer)
            self.clients_know_what_the_model_knows()

    @precondition(lambda self: self.tickets)
    @rule(index=picks, more=st.integers(-3, 3), price=st.none() | prices)
    def amend(self, index, more, price):
        ticket = self.pick(index)
        order = ticket.order
        terms = replace(order.terms, quantity=max(order.terms.quantity + more, 1))
        if price and terms.kind == "limit":
            terms = replace(terms, price=price)
        # A replace without the instruction to stay suspended releases, and one that shows everything is no iceberg.
        if order.status == "suspended" or terms.quantity <= (terms.peak or 0):
            return
        answer = self.send(
            order.owner, "OrderCancelReplaceRequest", order.side, terms, OrigClOrdID=ticket.cl_ord_id
        )
        try:
            self.model.amend(order, terms)
        except Refused:
            assert answer.msg_type == "9", answer
        else:
            self.note(answer)

    @precondition(lambda self: self.tickets)
    @rule(index=picks)
    def cancel(self, index):
        ticket = self.pick(index)
        order, client = ticket.order, self.clients[ticket.order.owner]
        fields = {
            "ClOrdID": next(self.cl_ord_ids),
            "OrigClOrdID": ticket.cl_ord_id,
            "Side": SIDES[order.side],
        }
        client.send("OrderCancelRequest", Symbol="ACME", OrderQty=order.terms.quantity, **fields)
        if order.status in CLOSED:
            client.expect("OrderCancelReject")
        else:
            self.model.close([order], "cancelled")

    @precondition(lambda self: len(self.model.open_orders()) > 8)
    @rule(owner=st.sampled_from(MODERN), side=sides)
    def cancel_one_side(self, owner, side):
        client = self.clients[owner]
        client.send("OrderMassCancelRequest|530=7", ClOrdID=next(self.cl_ord_ids), Side=SIDES[side])
        self.model.close(
            [it for it in self.model.open_orders() if (it.owner, it.side) == (owner, side)], "cancelled"
        )
        for message in client.drain():
            if message.msg_type != "r":
                self.note(message)

    @precondition(lambda self: self.tickets)
    @rule(index=picks)
    def suspend_or_release(self, index):
        ticket = self.pick(index)
        if ticket.order.status == "suspended":
            try:
                self.exchange.ctl("unsuspend", ticket.order_id)
                is_released = True
            except xchg.XchgError:
                is_released = False
            try:
                self.model.release(ticket.order)
                assert is_released
            except Refused:
                assert not is_released
        elif ticket.order.status not in CLOSED:
            self.exchange.ctl("suspend", ticket.order_id)
            self.model.close([ticket.order], "suspended")

    @rule(event=st.sampled_from(["halt", "opening_auction", "intraday_auction", "closing_auction", "night"]))
    def move_the_day_on(self, event):
        if self.model.halted:
            self.exchange.ctl("resume ACME")
            self.model.set_halted(False)
        elif self.model.phase != "continuous":
            self.exchange.ctl("phase continuous")
            self.model.end_auction()
        elif event == "halt":
            self.exchange.ctl("halt ACME")
            self.model.set_halted(True)
        elif event == "night":
            self.exchange.ctl("end-of-day")
            self.model.end_day()
            self.clients_know_what_the_model_knows()
            self.tickets = {key: ticket for key, ticket in self.tickets.items() if ticket.order.leaves}
        else:
            self.exchange.ctl("phase", event)
            self.model.start_auction(event)

    @rule(seconds=st.integers(1, 2))
    def wait(self, seconds):
        self.exchange.advance(f"{seconds}s")
        self.model.advance(seconds)

    @invariant()
    def clients_know_what_the_model_knows(self):
        for client in self.clients.values():
            for report in client.drain():
                self.note(report)
        for ticket in self.tickets.values():
            order, report = ticket.order, ticket.report
            value = sum(quantity * price for quantity, price in order.fills)
            assert ticket.fills == order.fills, order
            assert (report.decimal("CumQty"), report.decimal("LeavesQty")) == (order.filled, order.leaves), (
                order
            )
            assert report.decimal("AvgPx") == nine_places(Fraction(value, order.filled or 1)), order
            working = {"1"} if order.filled else {"0", "5"}
            assert report["OrdStatus"] in (
                {ORD_STATUSES[order.status]} if order.status in ORD_STATUSES else working
            )

    @invariant()
    def the_book_is_the_models(self):
        view = self.exchange.ctl("book ACME")
        ids = {id(ticket.order): ticket.order_id for ticket in self.tickets.values()}
        for side, levels in ((BUY, view["bids"]), (SELL, view["asks"])):
            queue = [order for level in levels for order in level["orders"]]
            found = [
                (it["order_id"], it["price"] and Fraction(it["price"]), int(it["displayed"])) for it in queue
            ]
            assert found == [(ids[id(order)], order.price, order.shown) for order in self.model.queue(side)]


TestTrading = Trading.TestCase
TestTrading.settings = settings(
    max_examples=100,
    stateful_step_count=40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
