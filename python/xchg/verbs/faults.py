"""Verbs that script the exchange's behaviour, and that do harm to one session."""

from typing import Any

from xchg.verbs.verb import Command, Parameter, Verb, argument, flag, option, whole_number


def _on_session(name: str, summary: str, *parameters: Parameter) -> Verb:
    """A verb whose first word is a client's CompID."""

    def build(fields: dict[str, Any]) -> Command:
        return {"session": {"comp_id": fields.pop("session"), "action": {name: fields}}}

    return Verb(name, summary, build, [argument("session"), *parameters])


def _rule(fields: dict[str, Any]) -> Command:
    if fields.pop("once", False):
        fields.setdefault("times", 1)
    return {"fault": {"add": fields}}


_NUMBERS = [option("inbound", whole_number), option("outbound", whole_number)]

VERBS = [
    Verb(
        "fault",
        "Add a rule: reject, fill, hold, cancel, answer, delay, drop, duplicate, garble, or a verb for a session.",
        _rule,
        [
            argument("action", str.lower),
            argument("match", required=False),
            option("session"),
            option("on", str.lower),
            flag("once"),
            option("times", whole_number),
            option("after", whole_number),
            option("chance"),
            option("reason", whole_number),
            option("text"),
            option("parts"),
            option("duration"),
            option("count", whole_number),
            option("message"),
            *_NUMBERS,
        ],
    ),
    Verb("faults", "List the rules in force.", "query.faults"),
    Verb(
        "clear-faults",
        "Remove one rule, or all.",
        "fault.clear",
        [argument("number", whole_number, required=False)],
    ),
    Verb(
        "proceed",
        "Let held requests go on, and end a silence.",
        "fault.proceed",
        [argument("session", required=False)],
    ),
    _on_session("logout", "Log a client out.", argument("text", required=False)),
    _on_session("disconnect", "Cut a client's connection, with no Logout."),
    _on_session("silence", "Lose all that is sent to a client.", argument("duration", required=False)),
    _on_session(
        "skip", "Leave outbound sequence numbers unused.", argument("count", whole_number, required=False)
    ),
    _on_session(
        "sequence", "Set the next number expected from a client, the next sent to it, or both.", *_NUMBERS
    ),
    _on_session("send", "Send a client any message, such as '35=B|148=Hello'.", argument("message")),
]
