"""Drives one `initiator.cpp` process. Every wait is for an event, and fails with QuickFIX's own log."""

import queue
import re
import subprocess
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import NoReturn

SOH = "\x01"
PATIENCE_S = 30
MSG_TYPE = 35
TEST_REQ_ID = 112
HEARTBEAT = "0"
# What the engine handles itself: Heartbeat, Test Request, Resend Request, Sequence Reset, Logout, Logon.
HOUSEKEEPING = frozenset("01245A")


@dataclass(frozen=True)
class Message:
    """A message as QuickFIX holds it: groups intact, other fields sorted by tag."""

    fields: tuple[tuple[int, str], ...]

    @classmethod
    def parse(cls, text: str, separator: str = SOH) -> "Message":
        pairs = re.findall(rf"(\d+)=([^{separator}]*)", text)
        return cls(tuple((int(tag), value) for tag, value in pairs))

    def all(self, tag: int) -> list[str]:
        return [value for each, value in self.fields if each == tag]

    def get(self, tag: int) -> str | None:
        return next(iter(self.all(tag)), None)

    def __getitem__(self, tag: int) -> str:
        value = self.get(tag)
        assert value is not None, f"no tag {tag} in {self}"
        return value

    def __str__(self) -> str:
        return "|".join(f"{tag}={value}" for tag, value in self.fields)


class Initiator:
    """A QuickFIX session. A Reject that it sends fails whatever call notices it."""

    def __init__(self, program: Path, settings: Path, sender: str, port: int) -> None:
        #: Holds the settings, and so the store and the logs.
        self.directory = settings.parent
        #: Every message that passed validation, the session's own included.
        self.received: list[Message] = []
        self.logged_on = False
        self._unread: deque[Message] = deque()
        self._events: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._process = subprocess.Popen(
            [program, settings, sender, str(port)],
            cwd=self.directory,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self._reader = threading.Thread(target=self._read_events, daemon=True)
        self._reader.start()

    def send(self, fields: str) -> None:
        """Sends `35=D|11=a|...`, in which `<TIME>` is now. While logged out, it is stored for a resend."""
        now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")
        self._command("send " + fields.replace("<TIME>", now).rstrip("|").replace("|", SOH) + SOH)

    def receive(self) -> Message:
        """The next application message or Reject from the exchange."""
        self._wait("a message", lambda: bool(self._unread))
        return self._unread.popleft()

    def expect(self, fields: str) -> Message:
        """The next message, which must hold these fields, spelt as given."""
        message = self.receive()
        missing = [field for field in Message.parse(fields, "|").fields if field not in message.fields]
        assert not missing, f"expected {Message(tuple(missing))} in {message}"
        return message

    def drain(self) -> list[Message]:
        """Every unread message that the exchange has sent so far, found by a Test Request's round trip."""
        marker = f"drain-{len(self.received)}"
        start = len(self.received)
        self.send(f"35=1|{TEST_REQ_ID}={marker}")
        self._wait(
            "the answer to a Test Request",
            lambda: any(
                message[MSG_TYPE] == HEARTBEAT and message.get(TEST_REQ_ID) == marker
                for message in self.received[start:]
            ),
        )
        messages = list(self._unread)
        self._unread.clear()
        return messages

    def wait_for_logon(self) -> None:
        self._wait("a logon", lambda: self.logged_on)

    def wait_for_logout(self) -> None:
        """Waits for the session to end, by a Logout or a lost connection. QuickFIX retries each second."""
        self._wait("a logout", lambda: not self.logged_on)

    def logon(self) -> None:
        self._command("logon")
        self.wait_for_logon()

    def logout(self) -> None:
        self._command("logout")
        self.wait_for_logout()

    def forget_from(self, sequence: int) -> None:
        """Makes QuickFIX expect this number next, so that it asks for a resend when a message arrives."""
        self._command(f"expect {sequence}")

    def stop(self) -> None:
        """Ends the process without a Logout. Another in the same directory carries on from its store."""
        if self._process.returncode is not None:
            return
        self._process.terminate()
        self._reader.join()
        self._process.communicate()
        while line := self._events.get():
            self._record(line)

    def _command(self, line: str) -> None:
        assert self._process.stdin is not None
        self._process.stdin.write(line.replace("\\", "\\\\").replace("\n", "\\n").encode() + b"\n")
        self._process.stdin.flush()

    def _read_events(self) -> None:
        assert self._process.stdout is not None
        for line in self._process.stdout:
            self._events.put(line)
        self._events.put(b"")

    def _wait(self, what: str, happened: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE_S
        while not happened():
            try:
                line = self._events.get(timeout=max(deadline - time.monotonic(), 0))
            except queue.Empty:
                self._fail(f"waited {PATIENCE_S} seconds for {what}")
            if not line:
                self._events.put(line)
                self._fail(f"ended while waiting for {what}")
            self._record(line)

    def _record(self, line: bytes) -> None:
        event, _, escaped = line.decode(errors="replace").removesuffix("\n").partition(" ")
        detail = re.sub(r"\\(.)", lambda match: "\n" if match[1] == "n" else "\\", escaped)
        if event in ("logon", "logout"):
            self.logged_on = event == "logon"
        elif event == "received":
            message = Message.parse(detail)
            self.received.append(message)
            if message[MSG_TYPE] not in HOUSEKEEPING:
                self._unread.append(message)
        elif event == "rejected":
            self._fail(f"sent a reject: {Message.parse(detail)}")
        else:
            self._fail(f"failed: {detail}")

    def _fail(self, problem: str) -> NoReturn:
        logs = (path.read_text(errors="replace") for path in sorted(self.directory.rglob("FIX*.log")))
        tails = ("\n".join(log.replace(SOH, "|").splitlines()[-12:]) for log in logs)
        raise AssertionError("\n\n".join([f"QuickFIX {problem}", *tails]))
