"""The installed `xchg serve` as a process, and clients that are no more than sockets."""

import shutil
import socket
import subprocess
import sys
import time

import pytest
import xchg

PATIENCE_S = 30


class Server:
    def __init__(self, folder, arguments, **options):
        self.journal = folder / "day.xj"
        self._errors = folder / "serve.err"
        command = [sys.executable, "-m", "xchg", "serve", "--port=0", f"--journal={self.journal}", *arguments]
        with self._errors.open("wb") as errors:
            options.setdefault("stderr", errors)
            self.process = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True, **options)
        self.lines = []
        for line in self.process.stdout:
            self.lines.append(line.rstrip())
            if line.startswith("listening on "):
                self.port = int(line.rpartition(":")[2])
                return
        pytest.fail(f"the server did not start: {self.errors}")

    @property
    def errors(self):
        return self._errors.read_text()

    def remote(self):
        return xchg.Remote("127.0.0.1", self.port, journal=self.journal, timeout_s=PATIENCE_S)

    def connect(self):
        return socket.create_connection(("127.0.0.1", self.port), PATIENCE_S)

    def wait(self):
        self.process.stdout.close()
        return self.process.wait(PATIENCE_S)

    def stop(self):
        self.process.terminate()
        return self.wait()

    def kill(self):
        self.process.kill()
        self.wait()


@pytest.fixture
def serve(tmp_path):
    """Starts `xchg serve` with these arguments on the journal day.xj in the test's folder."""
    servers = []

    def start(*arguments, **options):
        servers.append(Server(tmp_path, arguments, **options))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()


@pytest.fixture
def certificate(tmp_path):
    """Makes a self-signed certificate, and gives the name of a file that holds it and its key."""
    if not shutil.which("openssl"):
        pytest.skip("needs the openssl command")

    def make(name):
        key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout - -days 2"
        subject = f"-subj /CN={name} -addext subjectAltName=DNS:{name},IP:127.0.0.1"
        pem = subprocess.run(
            f"openssl req -x509 {key} {subject}".split(), capture_output=True, check=True
        ).stdout
        (tmp_path / f"{name}.pem").write_bytes(pem)
        return tmp_path / f"{name}.pem"

    return make


def frame(sender, sequence, fields):
    """A whole FIX 4.4 message, built with no help from xchg. `fields` starts with MsgType."""
    now = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
    msg_type, _, rest = fields.partition("|")
    body = f"{msg_type}|49={sender}|56=XCHG|34={sequence}|52={now}|{rest}".rstrip("|") + "|"
    head = f"8=FIX.4.4|9={len(body)}|{body}".replace("|", "\x01").encode()
    return head + b"10=%03d\x01" % (sum(head) % 256)


def logon(sender, extra=""):
    return frame(sender, 1, f"35=A|98=0|108=30|{extra}")


def order(name, side=1, quantity=100, price="10.5"):
    return f"35=D|11={name}|55=ACME|54={side}|38={quantity}|40=2|44={price}|60=20260302-09:30:00"


def read_until(connection, wanted):
    """All that comes up to and including the bytes `wanted`; with None, until the other side hangs up."""
    data = bytearray()
    while chunk := connection.recv(1 << 20):
        data += chunk
        if wanted is not None and wanted in data[-len(chunk) - len(wanted) :]:
            return bytes(data)
    assert wanted is None, f"the connection closed before {wanted!r}: {bytes(data[-300:])!r}"
    return bytes(data)
