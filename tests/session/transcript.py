"""Plays a QuickFIX acceptance transcript against the exchange, on virtual time."""

import re

from .wire import SECOND_NS, Fields, Rig, read_fields, seal

MSG_TYPE, TEXT, REF_TAG_ID, BUSINESS_REJECT_REF_ID, DEFAULT_APPL_VER_ID = 35, 58, 371, 379, 1137
BODY_LENGTH, CHECK_SUM, SENDING_TIME, ORIG_SENDING_TIME = 9, 10, 52, 122
SESSION_FIELDS = {8, 34, 43, 49, 56, SENDING_TIME, ORIG_SENDING_TIME}
ECHOED_TYPES = {"D", "d"}
REPLY_TYPES = {"8", "j"}
LOGON = "A"
PATIENCE_NS = 10 * SECOND_NS
"""How long QuickFIX's own runner waits for a hang-up."""

STEP = re.compile(r"([IEie])(?:(\d),)?(.*)")


def comparable(fields: Fields) -> Fields:
    """Leave out what depends on the wording and the clock. `Rig` has checked lengths and sums."""
    kept = {tag: value for tag, value in fields.items() if tag not in (BODY_LENGTH, CHECK_SUM, TEXT)}
    return kept | {tag: "a time" for tag in (SENDING_TIME, ORIG_SENDING_TIME) if tag in kept}


def check(expected: Fields, actual: Fields) -> None:
    if expected[MSG_TYPE] in ECHOED_TYPES:
        assert actual[MSG_TYPE] in REPLY_TYPES, actual
        expected, actual = (
            {tag: side[tag] for tag in SESSION_FIELDS & side.keys()} for side in (expected, actual)
        )
    # xchg may say more in a Text than QuickFIX does, never less.
    assert actual.get(TEXT, "").startswith(expected.get(TEXT, "")), actual
    expected, actual = comparable(expected), comparable(actual)
    if actual.get(MSG_TYPE) != LOGON:
        # The field belongs to Logon alone. One transcript has it in a Business Message Reject.
        expected.pop(DEFAULT_APPL_VER_ID, None)
    for optional in {REF_TAG_ID, BUSINESS_REJECT_REF_ID} - expected.keys():
        actual.pop(optional, None)
    assert actual == expected, f"expected {expected}, got {actual}"


class Player:
    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.connections: dict[str, int] = {}

    def play(self, transcript: str) -> None:
        for number, line in enumerate(transcript.splitlines(), 1):
            if not line.strip() or line.startswith("#"):
                continue
            step = STEP.fullmatch(line)
            assert step, f"line {number} is no step"
            try:
                self.take(step[1], step[2] or "1", step[3])
            except AssertionError as failure:
                failure.add_note(f"line {number}: {line!r}\n" + "\n".join(self.rig.engine.take_notices()))
                raise
        assert not any(self.rig.inbox.values()), "the exchange sent more than the transcript expects"

    def take(self, kind: str, name: str, rest: str) -> None:
        match kind, rest.strip():
            case "i", "CONNECT":
                self.connections[name] = self.rig.connect()
            case "i", "DISCONNECT":
                self.rig.disconnect(self.connections[name])
            case "e", "DISCONNECT":
                assert self.next_message(self.connections[name]) is None
            case "I", _:
                timed = re.sub(r"<TIME([+-]\d+)?>", lambda time: self.rig.timestamp(int(time[1] or 0)), rest)
                self.rig.write(self.connections[name], seal(timed))
            case "E", _:
                actual = self.next_message(self.connections[name])
                assert actual is not None, "the exchange hung up"
                check(read_fields(rest), actual)
            case _:
                raise AssertionError("unknown step")

    def next_message(self, connection: int) -> Fields | None:
        """Let time pass until there is a message, or `None` for a hang-up."""
        # Short of the logon time-out, which would otherwise stand in for any refusal.
        give_up_ns = self.rig.now_ns + PATIENCE_NS
        while not self.rig.inbox[connection]:
            if connection in self.rig.closed:
                return None
            self.rig.wait_for_next_timer()
            assert self.rig.now_ns < give_up_ns, "nothing came in time"
        return read_fields(self.rig.inbox[connection].popleft().decode("latin-1"))
