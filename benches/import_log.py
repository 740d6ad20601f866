"""How quickly a log of a million messages is searched, checked and imported. Needs a release build."""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from xchg.framing import SOH, envelop

IMPORT_GOAL_S = 10.0
MESSAGES_PER_ORDER = 5


def conversation(orders: int) -> Iterator[tuple[str, str, str]]:
    """Each order is accepted, filled in part by somebody unseen, and cancelled by the venue's OrderID."""
    for n in range(orders):
        order = f"55=S{n % 50}|54=1|38=100|60=NOW"
        report = f"37=V{n}|{order}|40=2|44=10.5"
        yield "CLIENT", "D", f"11=o{n}|21=1|{order}|40=2|44=10.5"
        yield "VENUE", "8", f"11=o{n}|17=a{n}|150=0|39=0|{report}|14=0|151=100|6=0"
        yield "VENUE", "8", f"11=o{n}|17=b{n}|150=F|39=1|{report}|32=40|31=10.5|14=40|151=60|6=10.5"
        yield "CLIENT", "F", f"11=c{n}|41=o{n}|37=V{n}|{order}"
        yield "VENUE", "8", f"11=c{n}|41=o{n}|17=c{n}|150=4|39=4|{report}|14=40|151=0|6=10.5"


def write_log(path: Path, messages: int) -> None:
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


def measure(command: list[str], folder: str) -> tuple[float, int]:
    """CPU seconds, which a busy machine disturbs less than it does the clock on the wall, and peak megabytes."""
    # Given /dev/null to write to, grep stops at the first match.
    with Path(folder, "output").open("wb") as output:
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(Path(folder, "output").read_text()[-2000:])
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss >> 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", type=int, default=1_000_000)
    messages = parser.parse_args().messages
    commands = [
        "import fix.log -o plain.xj",
        "import fix.log -o day.xj --counterparty",
        "decode fix.log --where ClOrdID=o7",
        "decode fix.log --format fix",
        "check fix.log",
        "diff day.xj",
    ]
    with tempfile.TemporaryDirectory() as folder:
        write_log(Path(folder, "fix.log"), messages)
        print(f"{messages:,} messages in {Path(folder, 'fix.log').stat().st_size >> 20} MB")
        print(f"The goal for importing a million is {IMPORT_GOAL_S} s.")
        grep_s = min(measure(["grep", "-c", "8=FIX", "fix.log"], folder)[0] for _ in range(3))
        print(f"{'grep -c 8=FIX fix.log':<46}{grep_s:6.2f} s")
        for command in commands:
            seconds, peak_mb = measure([sys.executable, "-m", "xchg", *command.split()], folder)
            print(
                f"xchg {command:<41}{seconds:6.2f} s {seconds / grep_s:5.0f} x grep {peak_mb:5} MB",
                flush=True,
            )


if __name__ == "__main__":
    main()
