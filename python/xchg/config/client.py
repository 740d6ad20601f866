"""QuickFIX settings for a client of a configured exchange. The C++, Java, .NET and Go engines all read them."""

from collections.abc import Collection, Iterator

from xchg import _core
from xchg.config.loading import Configuration
from xchg.config.setting import Table

_CLIENTS_OF_AN_OPEN_EXCHANGE = ("BUYER", "SELLER")
_ANY_EXCHANGE = "XCHG"


def client_settings(configuration: Configuration, dictionaries: Collection[str], folder: str) -> str:
    """`dictionaries` names the files in `folder`."""
    settings, server = configuration.settings, configuration.server
    lines = [
        "# QuickFIX initiator settings that match xchg.toml. Paths are from this folder.",
        "[DEFAULT]",
        "ConnectionType=initiator",
        f"SocketConnectHost={server.host}",
        f"TargetCompID={settings['comp_id'] or _ANY_EXCHANGE}",
        "HeartBtInt=30",
        "ReconnectInterval=1",
        "StartTime=00:00:00",
        "EndTime=00:00:00",
        "FileStorePath=store",
        "FileLogPath=log",
        "UseDataDictionary=Y",
    ]
    for session in settings["session"] or _open_sessions(settings):
        lines += ["", "[SESSION]", *_session_lines(session, configuration, dictionaries, folder)]
    return "\n".join(lines) + "\n"


def _open_sessions(settings: Table) -> list[Table]:
    traders = [{"comp_id": comp_id, "port": "main"} for comp_id in _CLIENTS_OF_AN_OPEN_EXCHANGE]
    ports = [
        {"comp_id": port.upper(), "port": port} for port in _core.ports(settings["venue"]) if port != "main"
    ]
    # A reader that has been restarted holds no books, and a reset has them sent afresh.
    pushed = dict.fromkeys(feed["comp_id"] for feed in settings["venues"]["genium"]["feed"])
    feeds = [{"comp_id": comp_id, "port": "main", "reset_on_disconnect": True} for comp_id in pushed]
    return [*traders, *ports, *feeds]


def _session_lines(
    session: Table, configuration: Configuration, dictionaries: Collection[str], folder: str
) -> Iterator[str]:
    port, server = session["port"], configuration.server
    version = session.get("version") or _core.versions(configuration.settings["venue"], port)[0]

    def dictionary(name: str) -> str:
        stem = name.replace(".", "")
        return (
            f"{folder}/{stem}-{port}.xml" if f"{stem}-{port}.xml" in dictionaries else f"{folder}/{stem}.xml"
        )

    yield f"SenderCompID={session['comp_id']}"
    yield f"SocketConnectPort={server.port if port == 'main' else server.feed_port_or_next}"
    if version.startswith("FIX.5"):
        yield "BeginString=FIXT.1.1"
        yield f"DefaultApplVerID={version}"
        yield f"TransportDataDictionary={dictionary('FIXT.1.1')}"
        yield f"AppDataDictionary={dictionary(version)}"
    else:
        yield f"BeginString={version}"
        yield f"DataDictionary={dictionary(version)}"
    if session.get("reset_on_disconnect"):
        yield "ResetOnLogon=Y"
    if session.get("username"):
        yield f"# Its Logon needs Username (553) {session['username']}: set that in toAdmin."
    if session["comp_id"] in configuration.passwords:
        yield "# Its Logon needs the Password (554) that xchg.toml gives: set that in toAdmin."
