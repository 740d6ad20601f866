"""Verbs for the venue `genium` alone."""

from xchg.verbs.verb import Verb, argument, choice, flag, option

VERBS = [
    Verb(
        "participant",
        "Admit a participant to GENIUM, or change or suspend one.",
        "venue.genium.participant",
        [argument("mnemonic"), option("id"), option("name"), option("role", choice), flag("suspended")],
    ),
    Verb(
        "remove-participant",
        "Remove a participant from GENIUM. Its orders stay.",
        "venue.genium.remove-participant",
        [argument("mnemonic")],
    ),
    Verb(
        "segment",
        "Add a market segment to GENIUM, or change one.",
        "venue.genium.segment",
        [argument("id"), option("description"), option("parent"), option("currency")],
    ),
    Verb(
        "remove-segment",
        "Remove an empty market segment from GENIUM.",
        "venue.genium.remove-segment",
        [argument("id")],
    ),
    Verb(
        "publish-price",
        "Publish a mid, fixing or index value on GENIUM's feeds.",
        "venue.genium.publish-price",
        [argument("kind", choice), argument("symbol"), argument("price"), option("source")],
    ),
    Verb(
        "alert",
        "Publish a warning, a corporate action or a fast market on GENIUM's feeds.",
        "venue.genium.alert",
        [argument("symbol"), option("text"), option("corporate_action"), flag("fast_market")],
    ),
]
