"""Feeds each parser spoilt input, and reports anything but a result or a refusal.

PYTHONPATH=tests python -m proof.fuzz --seconds 600 [PARSER ...]
"""

import argparse
import faulthandler
import itertools
import random
import resource
import shutil
import sys
import tempfile
import time
import traceback
from contextlib import chdir
from pathlib import Path

from proof.parsers import INPUT, PARSERS, tolerating_refusal

MEMORY_BYTES_MAX = 4 << 30
CASE_TIME_S_MAX = 60


def cases(name, first_seed=0):
    """Each seed in turn with its input, which is also left in the file INPUT of the current folder."""
    parser = PARSERS[name]
    examples = parser.examples()
    for seed in itertools.count(first_seed):
        chance = random.Random(f"{name} {seed}")
        data = parser.spoil(chance.choice(examples), examples, chance)
        INPUT.write_bytes(data)
        yield seed, data


def is_taken(name, data):
    """False if it is refused. Any other exception is a finding."""
    with tolerating_refusal():
        PARSERS[name].read(data)
        return True
    return False


def fuzz(name, seconds, first_seed, folder):
    """Runs for so much processor time, and gives the number of different findings."""
    findings, count, taken, end = set(), 0, 0, time.process_time() + seconds
    for seed, data in cases(name, first_seed):
        # This ends the process even in the extension, and the input is then still in the working folder.
        faulthandler.dump_traceback_later(CASE_TIME_S_MAX, exit=True, file=sys.__stderr__)
        try:
            taken += is_taken(name, data)
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # A panic in the extension is no Exception.
            place = traceback.extract_tb(error.__traceback__)[-1]
            if (finding := (type(error), place.filename, place.lineno)) not in findings:
                findings.add(finding)
                folder.mkdir(exist_ok=True)
                print(f"{shutil.copy(INPUT, folder / f'{name}-{seed}')}:", flush=True)
                traceback.print_exception(error, limit=-3, chain=False)
        count += 1
        if time.process_time() > end:
            break
    faulthandler.cancel_dump_traceback_later()
    print(
        f"{name}: {count:,} inputs in {seconds:g} s, {taken:,} not refused, {len(findings)} findings",
        flush=True,
    )
    return len(findings)


def main():
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("parsers", nargs="*", help=f"any of {', '.join(PARSERS)}; the default is all")
    arguments.add_argument("--seconds", type=float, default=10, help="processor time for each parser")
    arguments.add_argument("--seed", type=int, default=0, help="the first seed")
    arguments.add_argument("--folder", type=Path, default=Path("failures"), help="where failing inputs go")
    plan = arguments.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES_MAX, MEMORY_BYTES_MAX))
    folder = plan.folder.resolve()
    with tempfile.TemporaryDirectory(prefix="xchg-fuzz-") as working, chdir(working):
        print(f"working in {working}", flush=True)
        findings = sum(fuzz(name, plan.seconds, plan.seed, folder) for name in plan.parsers or PARSERS)
    sys.exit(1 if findings else 0)


if __name__ == "__main__":
    main()
