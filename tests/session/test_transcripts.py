"""QuickFIX's acceptance transcripts for an acceptor. docs/sessions.md says how they are compared."""

from pathlib import Path

import pytest

from .transcript import Player
from .wire import Rig

FOLDER = Path(__file__).parents[3] / "shared" / "reference" / "quickfix" / "acceptance"
CLIENTS = {"fix44": "TW44", "fix50sp1": "TW50SP1"}
TRANSCRIPTS = sorted(FOLDER.glob("*/*.def"))

pytestmark = pytest.mark.usefixtures("shared")


def play(path: Path, transcript: str) -> None:
    session = {"comp_id": CLIENTS[path.parent.name], "strict": True, "reset_on_disconnect": True}
    # The transcripts count on one reply to each order. None of their symbols is listed, so each gets one reject.
    settings = {"comp_id": "ISLD", "session": [session], "instrument": [{"symbol": "ACME"}]}
    Player(Rig(settings)).play(transcript)


def test_all_transcripts_are_found() -> None:
    assert len(TRANSCRIPTS) == 119


@pytest.mark.parametrize("path", TRANSCRIPTS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_transcript(path: Path) -> None:
    play(path, path.read_text("latin-1"))


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("7=5", "7=6"),
        ("35=2\x0134=2", "35=2\x0134=3"),
        ("16=0\x01", ""),
        ("eDISCONNECT", "eDISCONNECT\nE35=0"),
    ],
)
def test_a_changed_transcript_fails(right: str, wrong: str) -> None:
    path = FOLDER / "fix44" / "2b_MsgSeqNumTooHigh.def"
    with pytest.raises(AssertionError):
        play(path, path.read_text("latin-1").replace(right, wrong))
