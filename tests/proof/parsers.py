"""For each parser: good inputs, how to spoil one, and how to read it as a user's command would."""

import io
import re
import shutil
import struct
import zlib
from collections.abc import Callable
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import dpkt
import msgpack
import typer
import xchg
from logs import test_captures as capturing
from session.wire import START_NS, seal
from xchg import _core, cli, config, fixml
from xchg.printing.formats import Format

from proof.mutation import mutated, mutated_value

ROOT = Path(__file__).parents[2]
SCENARIOS = ROOT / "tests/scenarios"
INPUT = Path("input")
FIX44 = _core.Dictionary("FIX.4.4")
SIGNATURE_BYTES, PREFIX_BYTES = 15, 14
# A scenario that asks for years is slow by request.
WAITING_NS_MAX = 3600 * 10**9


@dataclass(frozen=True)
class Parser:
    examples: Callable[[], list[bytes]]
    read: Callable[[bytes], None]
    """Finds the same bytes in the file INPUT. It may raise XchgError, and nothing else."""
    spoil: Callable = mutated


@contextmanager
def tolerating_refusal():
    """A refusal is the right answer to bad input, unless it only words a panic."""
    try:
        yield
    except xchg.XchgError as error:
        if "met a bug" in str(error):
            raise


@cache
def _command(name):
    return typer.main.get_command(cli.application([name]))


def run(*words):
    screen = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", errors="surrogateescape")
    with redirect_stdout(screen), redirect_stderr(screen):
        _command(words[0]).main([str(word) for word in words], standalone_mode=False)


def _fresh(name):
    Path(name).unlink(missing_ok=True)
    return name


def _manual_blocks(language):
    pages = sorted((ROOT / "docs").rglob("*.md"))
    pattern = re.compile(b"^```%s\n(.*?)^```" % language, re.MULTILINE | re.DOTALL)
    return [block for page in pages for block in pattern.findall(page.read_bytes())]


@cache
def _played():
    """A few journals, each as bytes and as records."""
    paths = [
        path for folder in sorted(SCENARIOS.iterdir()) for path in sorted(folder.rglob("*.scenario"))[:2]
    ]
    played = []
    for path in paths:
        saved = xchg.Scenario.load(path).run().save(_fresh("example.xj"))
        played.append((Path(saved).read_bytes(), list(_core.Reader(saved))))
    return played


def _conversations():
    def messages(record):
        return [record.data] * (record.kind == "in") + [output[3] for output in record.outputs if output[3]]

    talks = [[message for record in records for message in messages(record)][:30] for _, records in _played()]
    return [talk for talk in talks if talk]


def _streams():
    """What the first client of each journal sent."""
    streams = [
        [it.data for it in records if (it.kind, it.connection) == ("in", 1)] for _, records in _played()
    ]
    return [b"".join(stream) for stream in streams if stream]


def _spoil_stream(data, others, chance):
    """Most frames are made good again, or nothing behind the framer would see the damage."""
    frames = re.split(rb"(?=8=FIX)", mutated(data, others, chance))
    return b"".join(_reframed(frame) if chance.random() < 0.9 else frame for frame in frames)


def _reframed(frame):
    if not frame.startswith(b"8="):
        return frame
    return seal(re.sub(r"\x01(9|10)=[^\x01]*", "", frame.decode("latin-1")))


def _read_stream(data):
    """How the reads cut a stream changes nothing that is sent."""
    answers = []
    for size in (len(data) or 1, 7):
        engine = _core.Engine.create({}, None, START_NS, manual_clock=True)
        connection = engine.connect(START_NS)
        for start in range(0, len(data), size):
            engine.receive(connection, data[start : start + size], START_NS)
        answers.append(engine.flush())
    assert answers[0] == answers[1]


def _spoil_journal(data, others, chance):
    """Checksums are made good, so that the damage reaches the records' reader and the exchange."""
    payloads, place = [], SIGNATURE_BYTES
    while place < len(data):
        end = place + PREFIX_BYTES + struct.unpack_from(">I", data, place + 2)[0]
        payloads.append(data[place + PREFIX_BYTES : end])
        place = end
    index = 0 if chance.random() < 0.3 else chance.randrange(len(payloads))
    if chance.random() < 0.75:
        payloads[index] = msgpack.packb(mutated_value(msgpack.unpackb(payloads[index]), chance))
    else:
        payloads[index] = mutated(payloads[index], payloads, chance)
    journal, checksum = bytearray(data[:SIGNATURE_BYTES]), 0
    for payload in payloads:
        length, checksum = len(payload), zlib.crc32(payload, checksum)
        guard = ~(length ^ length >> 16) & 0xFFFF
        journal += struct.pack(">BBIBHBI", 0x94, 0xCE, length, 0xCD, guard, 0xCE, checksum) + payload
    return bytes(journal)


def _read_journal(data):
    commands = [["replay"], ["log"], ["log", "--format=json"], ["check"], ["book", "ACME"], ["diff", INPUT]]
    for name, *words in [*commands, ["redact", "-o", _fresh("redacted.xj")]]:
        with tolerating_refusal():
            run(name, INPUT, *words)


def _logs():
    layouts = [
        (b"20260105-10:00:00.123456789 : %s\n", b"\x01"),
        (b"<20260105-10:00:00, FIX.4.4:A->B, outgoing> (%s)\r\n", b"|"),
        (b'{"time": "2026-01-05T10:00:00Z", "message": "%s"}\n', b"\\u0001"),
        (b"10:00:00 - RX: %s\n", b"^A"),
        (b"%s", b"\x01"),
    ]
    return [
        b"".join(layout % message.replace(b"\x01", separator) for message in talk)
        for talk in _conversations()
        for layout, separator in layouts
    ]


def _captures():
    def capture(talk, module):
        route = (capturing.CLIENT, capturing.VENUE)
        packets = capturing.handshake() + capturing.segments(route, b"".join(talk[:8]).decode("latin-1"), 150)
        return Path(capturing.write(packets, module)).read_bytes()

    return [capture(talk, module) for talk in _conversations() for module in (dpkt.pcap, dpkt.pcapng)]


def _read_log(data):
    run("decode", INPUT, f"--format={list(Format)[len(data) % len(Format)].value}")
    run("check", INPUT)
    run("import", INPUT, "-o", _fresh("imported.xj"), *["--counterparty"] * (len(data) % 2))
    assert _replays("imported.xj")


def _replays(journal):
    replayer = _core.Replayer(journal)
    replayer.verify()
    return replayer.difference is None


def _documents():
    dictionary = _core.Dictionary("FIX.4.4")
    bodies = [
        "".join(fixml.write_message(message, dictionary) for message in talk[:5]) for talk in _conversations()
    ]
    return [(fixml.DOCUMENT_START + body + fixml.DOCUMENT_END).encode() for body in bodies]


def _read_fixml(data):
    """Whatever is read can be written."""
    for message in fixml.read_messages([data]):
        fixml.write_message(message, FIX44)


def _scenarios():
    for path in sorted(SCENARIOS.rglob("*")):
        if path.suffix in (".steps", ".toml"):
            shutil.copy(path, path.name)
    return [path.read_bytes() for path in sorted(SCENARIOS.rglob("*.scenario"))] + _manual_blocks(b"scenario")


def _read_scenario(data):
    scenario = xchg.Scenario.load(INPUT)
    if scenario.waiting_ns <= WAITING_NS_MAX:
        with suppress(xchg.ExpectationError):
            scenario.run()


def _dictionaries():
    exported = [text.encode() for _, text in _core.Dictionary("FIX.4.4", "xstream").quickfix_files()]
    return [(ROOT / "tests/dictionaries/broker.xml").read_bytes()] * 3 + exported


def _read_dictionary(data):
    exchange = xchg.Exchange(config=config.resolve({"session": [{"comp_id": "A", "dictionary": str(INPUT)}]}))
    exchange.logon("A", "FIX.4.4").send("35=D|11=a|55=ACME|54=1|38=1|40=1")


def _declarations():
    """The venues' own, a few statements at a time. A journal holds a user's dictionary in this language."""
    texts = [path.read_bytes() for path in sorted((ROOT / "rust").rglob("*.dict"))]
    return [paragraph for text in texts for paragraph in text.split(b"\n\n") if 0 < len(paragraph) < 3000]


def _read_declaration(data):
    _core.Dictionary("FIX.5.0SP1").extension_fault(data.decode(errors="replace"))


def _configurations():
    templates = [path.read_bytes() for path in sorted((ROOT / "python/xchg/templates").glob("*.toml"))]
    return templates + _manual_blocks(b"toml")


def _read_configuration(data):
    xchg.Exchange(config=config.load(INPUT)).ctl("advance 1s")


PARSERS = {
    "stream": Parser(_streams, _read_stream, _spoil_stream),
    "journal": Parser(lambda: [data for data, _ in _played()], _read_journal, _spoil_journal),
    "log": Parser(_logs, _read_log),
    "capture": Parser(_captures, _read_log),
    "scenario": Parser(_scenarios, _read_scenario),
    "dictionary": Parser(_dictionaries, _read_dictionary),
    "declaration": Parser(_declarations, _read_declaration),
    "fixml": Parser(_documents, _read_fixml),
    "configuration": Parser(_configurations, _read_configuration),
}
