"""Scenarios: a thousand files of twenty messages each, and a quiet day."""

import time

from xchg import Scenario
from xchg.suite.checks import Checker, Keeper
from xchg.suite.discovery import find_tests
from xchg.suite.outcome import Verdict

from benches import rig
from benches.figures import show, side_by_side

SCENARIOS = 1_000

# Twenty messages, the two Logons and their answers among them. No two files share a line with fields in it.
TRADING = """\
BUYER  logon FIX.4.4
SELLER logon FIX.4.4
BUYER  > 35=D|11=b{n}|55=S{n}|54=1|38=100|40=2|44={n}.50
BUYER  < 35=8|150=0|11=b{n}|37=$bid
SELLER > NewOrderSingle|ClOrdID=s{n}|Symbol=S{n}|Side=Sell|OrderQty=40|OrdType=Limit|Price={n}.50
SELLER < ExecutionReport|ExecType=New|ClOrdID=s{n}
SELLER < 35=8|150=F|39=2|11=s{n}
BUYER  < 35=8|150=F|37=$bid|32=40|31={n}.5|151=60
advance 5s
BUYER  > 35=G|11=c{n}|41=b{n}|55=S{n}|54=1|38=80|40=2|44={n}.50
BUYER  < 35=8|150=5|11=c{n}|151=40
SELLER > 35=D|11=t{n}|55=S{n}|54=2|38=10|40=1
SELLER < 35=8|150=0|11=t{n}
SELLER < 35=8|150=F|39=2|31={n}.5
BUYER  < 35=8|150=F|11=c{n}|151=30
BUYER  > 35=F|11=d{n}|41=c{n}|55=S{n}|54=1|38=80
BUYER  < 35=8|150=4|11=d{n}|14=50
BUYER  > 35=F|11=e{n}|41=c{n}|55=S{n}|54=1|38=80
BUYER  < 35=9|11=e{n}
"""
QUIET_DAY = "BUYER logon FIX.4.4 HeartBtInt=30\nBUYER < nothing for 8h\nBUYER logout\n"


def run_suite(folder):
    checker = Checker(Keeper())
    for path in find_tests([folder]):
        outcome = checker.check(path)
        if outcome.verdict is not Verdict.PASSED:
            raise SystemExit(outcome.report)


def cpu_s(work):
    """CPU time, which a busy machine disturbs less than it does the clock on the wall."""
    started_s = time.process_time()
    work()
    return time.process_time() - started_s


def main():
    with rig.scratch() as folder:
        for number in range(1, SCENARIOS + 1):
            (folder / f"{number}.scenario").write_text(TRADING.format(n=number))
        suites, days = side_by_side(
            lambda: cpu_s(lambda: run_suite(folder)), lambda: cpu_s(lambda: Scenario.parse(QUIET_DAY).run())
        )
    show(f"{SCENARIOS:,} scenarios of 20 messages, read and run", suites, "s", at_most=2)
    show("a quiet day of 8 hours, heartbeats both ways", days, "s", at_most=0.1)
