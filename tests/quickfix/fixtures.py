"""The `quickfix` fixture, which starts real QuickFIX clients that validate all that they receive.

def test_an_order_is_acknowledged(quickfix, ...):
    buyer = quickfix.connect(port, "BUYER", folder / "FIXT11.xml", folder / "FIX50SP1.xml", Password="secret")
    buyer.send("35=D|11=b1|55=ACME|54=1|38=100|40=2|44=10.5|60=<TIME>")
    order_id = buyer.expect("35=8|150=0|11=b1")[37]

The test fails if a client sends a Reject.
"""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path
from xml.etree import ElementTree

import pytest

from quickfix.compiler import compiled, quickfix_is_installed
from quickfix.driver import Initiator


class QuickFix:
    def __init__(self, program: Path, directory: Path, cleanup: ExitStack) -> None:
        self._program = program
        self._directory = directory
        self._cleanup = cleanup

    def connect(
        self, port: int, sender: str, dictionary: Path, application: Path | None = None, **settings: str
    ) -> Initiator:
        """A client that has logged on, in the FIX version that its dictionaries declare.

        FIXT.1.1 takes two dictionaries. Keywords are QuickFIX settings (TargetCompID, ResetOnLogon
        and so on), or Username, Password and LogonFields. A sender that connects again keeps its store.
        """
        if application is None:
            dictionaries = {"DataDictionary": str(dictionary)}
        else:
            dictionaries = {
                "TransportDataDictionary": str(dictionary),
                "AppDataDictionary": str(application),
                "DefaultApplVerID": _version(application),
            }
        session = {"BeginString": _version(dictionary), "SenderCompID": sender} | dictionaries
        lines = (f"{key}={value}\n" for key, value in (_defaults() | session | settings).items())
        path = self._directory / sender / "client.cfg"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("[SESSION]\n" + "".join(lines))
        return self.connect_with(path, port, sender)

    def connect_with(self, settings: Path, port: int, sender: str | None = None) -> Initiator:
        """A client that has logged on as one session, by default the first, of an existing settings file."""
        sender = sender or re.findall(r"^SenderCompID=(.*)", settings.read_text(), re.MULTILINE)[0]
        initiator = Initiator(self._program, settings, sender, port)
        self._cleanup.callback(initiator.stop)
        initiator.wait_for_logon()
        return initiator


def _version(dictionary: Path) -> str:
    """The name that QuickFIX's settings give to the dictionary's version: FIX.4.2, FIXT.1.1, FIX.5.0SP1."""
    with dictionary.open("rb") as file:
        _, root = next(ElementTree.iterparse(file, events=["start"]))
    service_pack = root.get("servicepack", "0")
    suffix = "" if service_pack == "0" else f"SP{service_pack}"
    return f"{root.get('type', 'FIX')}.{root.get('major')}.{root.get('minor')}{suffix}"


def _defaults() -> dict[str, str]:
    # A session from midnight to midnight would reset its sequence numbers in a test that spans one.
    now = datetime.now(UTC)
    return {
        "ConnectionType": "initiator",
        "TargetCompID": "XCHG",
        "StartTime": f"{now - timedelta(hours=6):%H:%M:%S}",
        "EndTime": f"{now + timedelta(hours=6):%H:%M:%S}",
        "HeartBtInt": "30",
        "ReconnectInterval": "1",
        "SocketNodelay": "Y",
        "FileStorePath": "store",
        "FileLogPath": "log",
    }


@pytest.fixture(scope="session")
def quickfix_program() -> Path:
    if not quickfix_is_installed():
        pytest.skip("needs a C++ compiler, pkg-config and QuickFIX (Debian: libquickfix-dev)")
    return compiled(Path(__file__).with_name("initiator.cpp"))


@pytest.fixture
def quickfix(quickfix_program: Path, tmp_path: Path) -> Iterator[QuickFix]:
    with ExitStack() as cleanup:
        yield QuickFix(quickfix_program, tmp_path / "quickfix", cleanup)
