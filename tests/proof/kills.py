"""Kills a server under load, again and again, and checks that it keeps every word that it gave.

PYTHONPATH=tests python -m proof.kills --kills 1000
"""

import argparse
import random
import re
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

from serving import Server, frame, order
from session.wire import read_fields

# The state is checked in full, and a new journal begun, after so many.
KILLS_FOR_EACH_JOURNAL = 20
ORDERS_IN_A_BURST = 20
MESSAGE = re.compile(rb"8=FIX.*?\x0110=\d{3}\x01", re.DOTALL)
MSG_TYPE, MSG_SEQ_NUM, POSS_DUP_FLAG, TEST_REQ_ID = 35, 34, 43, 112
CL_ORD_ID, EXEC_ID, EXEC_TYPE, CUM_QTY, LAST_QTY, ORD_STATUS = 11, 17, 150, 14, 32, 39
RESENDING = {9, 10, 43, 52, 122}
NEW, TRADE, STATUS = "0", "F", "I"


class Trader:
    """A client that remembers every report that it has read, whichever life of the server sent it."""

    def __init__(self, name, side):
        self.name, self.side = name, side
        self.next_number = 1
        self.reports = {}
        self.highest_read = 0
        self.recovered = 0

    def connect(self, server):
        """Logs on, gives up whatever orders the server has lost unanswered, and asks for the reports that it missed."""
        self.socket, self.unread = server.connect(), b""
        missed_from, known = self.highest_read + 1, len(self.reports)
        self.send("35=A|98=0|108=0")
        self.read_until(lambda message: message[MSG_TYPE] == "A")
        self.socket.sendall(frame(self.name, self.next_number, f"35=4|36={self.next_number}"))
        self.ask([f"35=2|7={missed_from}|16=0"])
        self.recovered += len(self.reports) - known

    def send(self, *bodies):
        numbered = enumerate(bodies, self.next_number)
        self.socket.sendall(b"".join(frame(self.name, number, body) for number, body in numbered))
        self.next_number += len(bodies)

    def send_orders(self, chance):
        numbers = range(self.next_number, self.next_number + ORDERS_IN_A_BURST)
        self.send(*(order(it, self.side, chance.randint(1, 9), chance.randint(9, 11)) for it in numbers))

    def ask(self, bodies):
        """All that comes until these have been answered."""
        mark = str(self.next_number)
        self.send(*bodies, f"35=1|112={mark}")
        return self.read_until(lambda message: message.get(TEST_REQ_ID) == mark)

    def read_until(self, is_last):
        messages = []
        while not any(map(is_last, batch := self.read())):
            messages += batch
        return messages + batch

    def read(self):
        if not (data := self.socket.recv(1 << 16)):
            raise ConnectionError(f"{self.name} has been hung up on")
        self.unread += data
        found = list(MESSAGE.finditer(self.unread))
        self.unread = self.unread[found[-1].end() :] if found else self.unread
        return [self.note(read_fields(match[0].decode())) for match in found]

    def note(self, message):
        number = int(message[MSG_SEQ_NUM])
        assert message[MSG_TYPE] not in ("3", "j", "5"), message
        assert POSS_DUP_FLAG in message or number > self.highest_read, f"a number is used twice: {message}"
        self.highest_read = max(self.highest_read, number)
        if message[MSG_TYPE] == "8" and message[EXEC_TYPE] != STATUS:
            report = {tag: value for tag, value in message.items() if tag not in RESENDING}
            assert self.reports.setdefault(number, report) == report, f"a report has changed: {report}"
        return message

    def read_to_the_end(self):
        with suppress(ConnectionError), self.socket:
            while True:
                self.read()

    def of_type(self, exec_type):
        return [report for report in self.reports.values() if report[EXEC_TYPE] == exec_type]

    def check(self):
        """Gives the quantity traded."""
        known = set(self.reports)
        resent = {int(it[MSG_SEQ_NUM]) for it in self.ask(["35=2|7=1|16=0"]) if it[MSG_TYPE] == "8"}
        assert resent == known, f"the journal and {self.name} differ on the reports {resent ^ known}"
        fills, filled = self.of_type(TRADE), Counter()
        assert len({fill[EXEC_ID] for fill in fills}) == len(fills), "a fill is reported twice"
        for fill in fills:
            filled[fill[CL_ORD_ID]] += int(fill[LAST_QTY])
        names = [report[CL_ORD_ID] for report in self.of_type(NEW)]
        assert len(set(names)) == len(names), "an order is accepted twice"
        answers = self.ask([f"35=H|11={name}|55=ACME|54={self.side}" for name in names])
        held = {it[CL_ORD_ID]: int(it[CUM_QTY]) for it in answers if it.get(ORD_STATUS) in ("0", "1", "2")}
        assert held == {name: filled[name] for name in names}, "an order is lost, or its fills do not add up"
        return filled.total()


def kill_under_load(server, traders, chance):
    for trader in traders:
        trader.connect(server)
    for _ in range(chance.randint(1, 4)):
        for trader in traders:
            trader.send_orders(chance)
        chance.choice(traders).read()
    for trader in traders:
        trader.send_orders(chance)
    # Not a wait for anything: it moves the kill about within the work that the last orders cause.
    until = time.perf_counter() + chance.choice([0, 0.0002, 0.002]) * chance.random()
    while time.perf_counter() < until:
        pass
    server.kill()
    for trader in traders:
        trader.read_to_the_end()


def survive(folder, kills, seed):
    """One journal's life. Gives counts of what was at stake."""
    chance, traders = random.Random(seed), [Trader("BUYER", 1), Trader("SELLER", 2)]
    for life in range(kills + 1):
        server = Server(folder, [])
        try:
            if life < kills:
                kill_under_load(server, traders, chance)
                continue
            for trader in traders:
                trader.connect(server)
            bought, sold = (trader.check() for trader in traders)
            assert bought == sold
            for trader in traders:
                trader.socket.close()
        finally:
            server.kill()
    return Counter(
        kills=kills,
        orders=sum(len(trader.of_type(NEW)) for trader in traders),
        fills=sum(len(trader.of_type(TRADE)) for trader in traders),
        recovered=sum(trader.recovered for trader in traders),
    )


def main():
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--kills", type=int, default=1000)
    kills, total = arguments.parse_args().kills, Counter()
    for done in range(0, kills, KILLS_FOR_EACH_JOURNAL):
        with tempfile.TemporaryDirectory() as folder:
            total += survive(Path(folder), min(KILLS_FOR_EACH_JOURNAL, kills - done), seed=done)
        print(
            f"{total['kills']:,} kills: {total['orders']:,} orders and {total['fills']:,} fills kept, "
            f"{total['recovered']:,} reports recovered by a resend",
            flush=True,
        )


if __name__ == "__main__":
    main()
