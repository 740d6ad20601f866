"""Writes the logs that the tests read, with none of xchg's own code."""

from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

SOH = "\x01"


def framed(body, begin_string="FIX.4.4"):
    body = body.replace("|", SOH) + SOH
    start = f"8={begin_string}{SOH}9={len(body.encode())}{SOH}{body}"
    return f"{start}10={sum(start.encode()) % 256:03}{SOH}"


class Talk:
    """A conversation between CLIENT, or others, and VENUE. Each message takes a millisecond."""

    def __init__(self, begin_string="FIX.4.4"):
        self.begin_string = begin_string
        self.time = datetime(2026, 3, 2, 14, 0)
        self.sent = Counter()
        self.messages = []

    def say(self, sender, target, msg_type, fields="", resend=None):
        self.time += timedelta(milliseconds=1)
        now = f"{self.time:%Y%m%d-%H:%M:%S.%f}"[:-3]
        self.sent[sender, target] += resend is None
        header = f"35={msg_type}|49={sender}|56={target}|34={resend or self.sent[sender, target]}|52={now}"
        header += f"|43=Y|122={now}" if resend else ""
        self.messages.append(framed(f"{header}|{fields}".rstrip("|").replace("NOW", now), self.begin_string))
        return self

    def client(self, msg_type, fields="", name="CLIENT", **options):
        return self.say(name, "VENUE", msg_type, fields, **options)

    def venue(self, msg_type, fields="", name="CLIENT", **options):
        return self.say("VENUE", name, msg_type, fields, **options)

    def logon(self, fields="", name="CLIENT"):
        return self.client("A", f"98=0|108=30|{fields}", name).venue("A", "98=0|108=30", name)

    def order(self, cl_ord_id, terms="54=1|38=100|40=2|44=10", **options):
        return self.client("D", f"11={cl_ord_id}|21=1|55=ACME|60=NOW|{terms}", **options)

    def report(self, cl_ord_id, order_id, fields="150=0|39=0|14=0|151=100", **options):
        return self.venue(
            "8", f"37={order_id}|11={cl_ord_id}|17=E{len(self.messages)}|55=ACME|{fields}", **options
        )

    def fill(self, cl_ord_id, order_id, quantity, cumulative, price=10, of=100, **options):
        state = f"39={2 if cumulative >= of else 1}|38={of}|14={cumulative}|151={max(of - cumulative, 0)}"
        return self.report(cl_ord_id, order_id, f"150=F|32={quantity}|31={price}|{state}", **options)

    def cancel(self, cl_ord_id, names, **options):
        return self.client("F", f"11={cl_ord_id}|{names}|55=ACME|54=1|38=100|60=NOW", **options)

    def wait(self, **length):
        self.time += timedelta(**length)
        return self

    def lose_last(self):
        self.messages.pop()
        return self

    def write(self, path="fix.log", keep=lambda message: True):
        Path(path).write_text("".join(f"{message}\n" for message in self.messages if keep(message)))
        return path

    @property
    def barred(self):
        return [message.replace(SOH, "|") for message in self.messages]


def trading():
    """An order that is accepted and partly filled."""
    return Talk().logon().order("o1").report("o1", "V-1").fill("o1", "V-1", 40, 40)
