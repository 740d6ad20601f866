"""The same pipelined orders on each venue, beside the standard one."""

import socket
import threading
import time

import xchg

from benches import rig
from benches.figures import show_ratio, side_by_side

REQUESTS = 500_000


def rate(venue):
    return rig.measure(rig.xchg(venue=venue), REQUESTS)["rate"]


def rate_with_feed(reads):
    """Chi-X with one consumer of its feed, who either reads it or never does."""
    with rig.xchg(venue="chix") as server:
        port = int(server.lines[0].rpartition(":")[2])
        header = {"SenderCompID": "FEED", "TargetCompID": "XCHG", "MsgSeqNum": 1}
        now = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
        logon = xchg.Message.build(
            "8=FIX.4.2|35=A", **header, SendingTime=now, EncryptMethod=0, HeartBtInt=60
        )
        with socket.create_connection(("127.0.0.1", port)) as feed:
            feed.sendall(bytes(logon))
            assert b"\x0135=A\x01" in feed.recv(4096)
            if reads:
                threading.Thread(target=_drain, args=[feed.dup()], daemon=True).start()
            return server.load(REQUESTS)["rate"]


def _drain(feed):
    with feed:
        while feed.recv(1 << 20):
            pass


def main():
    standard, xstream, genium, consumed, stalled = side_by_side(
        lambda: rate("standard"),
        lambda: rate("xstream"),
        lambda: rate("genium"),
        lambda: rate_with_feed(reads=True),
        lambda: rate_with_feed(reads=False),
    )
    show_ratio("xstream", xstream, standard, at_least=2 / 3)
    show_ratio("genium", genium, standard, at_least=1 / 2)
    show_ratio("chix with a consumer of its feed", consumed, standard, at_least=1 / 2)
    show_ratio("chix with a stalled consumer, over one that reads", stalled, consumed)
