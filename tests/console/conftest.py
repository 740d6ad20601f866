import json
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from serving import PATIENCE_S


class Console:
    """A console's HTTP API, given the lines that its command printed."""

    def __init__(self, lines):
        (self.url,) = (line.removeprefix("console on ") for line in lines if line.startswith("console on "))
        self.address = urlsplit(self.url)
        (self.token,) = parse_qs(self.address.query)["token"]

    def request(self, path, body=None, **headers):
        """The status and the body, with no header but those given."""
        connection = HTTPConnection(self.address.hostname, self.address.port, timeout=PATIENCE_S)
        try:
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def read(self, path, body=None, status=200, **parameters):
        answer = self.request(f"{path}?{urlencode(parameters)}", body, Authorization=f"Bearer {self.token}")
        assert answer[0] == status, answer
        return answer[1]

    def json(self, path, body=None, **parameters):
        return json.loads(self.read(path, body, **parameters))

    def refusal(self, path, body=None, status=400, **parameters):
        return self.json(path, body, status=status, **parameters)["error"]


@pytest.fixture
def live(serve):
    """Starts `xchg serve --console` with these arguments, and gives the server and its console."""

    def start(*arguments, **options):
        server = serve("--console", *arguments, **options)
        return server, Console(server.lines)

    return start


@pytest.fixture(scope="module")
def launch():
    """Starts a command that serves a console, and gives the console with the process and its last line."""
    processes = []

    def start(*arguments, last="console on "):
        command = [sys.executable, "-m", "xchg", *map(str, arguments), "--port=0"]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        lines = []
        for line in processes[-1].stdout:
            lines.append(line.rstrip())
            if line.startswith(last):
                break
        console = Console(lines)
        console.process, console.last_line = processes[-1], lines[-1]
        return console

    yield start
    for process in processes:
        process.terminate()
        process.communicate(timeout=PATIENCE_S)
