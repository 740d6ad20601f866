"""Importing, searching and checking a log of a million messages, beside `grep -c`."""

import os
import subprocess
from pathlib import Path

from xchg.framing import SOH, envelop

from benches import rig
from benches.figures import show, show_ratio, side_by_side

MESSAGES = 1_000_000
MESSAGES_PER_ORDER = 5


def conversation(orders):
    """Each order is accepted, filled in part by somebody unseen, and cancelled by the venue's OrderID."""
    for n in range(orders):
        order = f"55=S{n % 50}|54=1|38=100|60=NOW"
        report = f"37=V{n}|{order}|40=2|44=10.5"
        yield "CLIENT", "D", f"11=o{n}|21=1|{order}|40=2|44=10.5"
        yield "VENUE", "8", f"11=o{n}|17=a{n}|150=0|39=0|{report}|14=0|151=100|6=0"
        yield "VENUE", "8", f"11=o{n}|17=b{n}|150=F|39=1|{report}|32=40|31=10.5|14=40|151=60|6=10.5"
        yield "CLIENT", "F", f"11=c{n}|41=o{n}|37=V{n}|{order}"
        yield "VENUE", "8", f"11=c{n}|41=o{n}|17=c{n}|150=4|39=4|{report}|14=40|151=0|6=10.5"


def write_log(path, messages):
    sent = {"CLIENT": 0, "VENUE": 0}
    with path.open("wb") as log:
        for count, (sender, msg_type, fields) in enumerate(conversation(messages // MESSAGES_PER_ORDER)):
            sent[sender] += 1
            minutes, ms = divmod(count, 60_000)
            now = f"20260302-{minutes // 60 % 24:02}:{minutes % 60:02}:{ms // 1000:02}.{ms % 1000:03}"
            target = "VENUE" if sender == "CLIENT" else "CLIENT"
            body = f"35={msg_type}|49={sender}|56={target}|34={sent[sender]}|52=NOW|{fields}|"
            log.write(
                b"%b : %b\n" % (now.encode(), envelop("FIX.4.4", body.replace("NOW", now).replace("|", SOH)))
            )


def measure(command, folder):
    """CPU seconds, which a busy machine disturbs less than it does the clock on the wall, and peak megabytes."""
    # A child starts with its parent's peak, and earlier benchmarks may have raised that.
    Path("/proc/self/clear_refs").write_text("5")
    # Given /dev/null to write to, grep stops at the first match.
    with (folder / "output").open("wb") as output:
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit((folder / "output").read_text()[-2000:])
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss >> 10


def import_s(folder):
    (folder / "plain.xj").unlink(missing_ok=True)
    return measure([rig.XCHG, "import", "fix.log", "-o", "plain.xj"], folder)[0]


def main():
    with rig.scratch() as folder:
        write_log(folder / "fix.log", MESSAGES)
        imports, greps = side_by_side(
            lambda: import_s(folder), lambda: measure(["grep", "-c", "8=FIX", "fix.log"], folder)[0]
        )
        show("import", imports, "s", at_most=10)
        show_ratio("import over grep -c", imports, greps, at_most=20)
        for command in (
            "import fix.log -o day.xj --counterparty",
            "decode fix.log --where ClOrdID=o7",
            "decode fix.log --format fix",
            "check fix.log",
            "diff day.xj",
        ):
            seconds, peak_mb = measure([rig.XCHG, *command.split()], folder)
            show(command, [seconds], "s")
            show("  at its peak", [peak_mb], "MiB")
