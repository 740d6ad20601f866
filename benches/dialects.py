"""The load client's messages for each venue. It fills in the names in braces."""

_STANDARD = {
    "begin_string": "FIX.4.4",
    "logon": "35=A|98=0|108=60",
    "order": "35=D|11={id}|55={symbol}|54={side}|60={time}|38=100|40=2|44={price}",
    "replace": "35=G|41={old}|11={id}|55={symbol}|54={side}|60={time}|38=100|40=2|44={price}",
    "cancel": "35=F|41={old}|11={id}|55={symbol}|54={side}|60={time}|38=100",
}


def _fixt(logon, every_request, order):
    requests = {name: f"{_STANDARD[name]}{every_request}" for name in ("order", "replace", "cancel")}
    return requests | {
        "begin_string": "FIXT.1.1",
        "logon": _STANDARD["logon"] + logon,
        "order": requests["order"] + order,
    }


DIALECTS = {
    "standard": _STANDARD,
    "xstream": _fixt("|553=load|554=load|1137=8", "|762=N", "|1=ACCOUNT|453=1|448=LOAD|447=C|452=12"),
    "genium": _fixt("|553=load|554=load|1137=7", "", ""),
    "chix": _STANDARD,
}
