import json
import sys
from typing import NamedTuple

import pytest
from xchg import cli


class Done(NamedTuple):
    out: str
    err: str

    @property
    def lines(self):
        return self.out.splitlines()

    @property
    def objects(self):
        return [json.loads(line) for line in self.lines]

    def values(self, *tags):
        """Those fields of each message that `--format fix` printed."""
        messages = [dict(field.split("=", 1) for field in line.split("|")[:-1]) for line in self.lines]
        return [" ".join(message.get(str(tag), "-") for tag in tags) for message in messages]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs `xchg` in this process, which spares each command the building of the dictionaries."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["xchg", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit:
            cli.main()
        done = Done(*capsys.readouterr())
        assert (exit.value.code or 0) == status, done.out + done.err
        return done

    return run
