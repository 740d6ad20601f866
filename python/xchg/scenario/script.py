"""A whole scenario: reading it, and playing it."""

from dataclasses import dataclass
from pathlib import Path

from xchg.api.conversation import ExpectationError
from xchg.api.exchange import Exchange
from xchg.api.network import Network, NoOperatorError
from xchg.errors import XchgError
from xchg.scenario.lines import logical_lines
from xchg.scenario.setup import Setup, read_setup
from xchg.scenario.steps import Step, StepReader
from xchg.textfile import read_text


@dataclass(frozen=True)
class Scenario:
    """A conversation that has been read and found well-formed."""

    setup: Setup
    steps: list[Step]
    clients: list[str]
    needs_operator: bool
    """Whether any step but `advance` commands the exchange or looks inside it."""
    waiting_ns: int
    """How much time the steps let pass."""

    @classmethod
    def load(cls, path: str | Path) -> "Scenario":
        return cls.parse(read_text(path), path)

    @classmethod
    def parse(cls, text: str, path: str | Path = "scenario") -> "Scenario":
        """`path` names the text in errors, and is where `include` and `config` look from."""
        setup, lines = read_setup(logical_lines(text, Path(path)))
        if not lines:
            raise XchgError(f"{path}: has no steps. The first is usually: BUYER logon FIX.4.4")
        reader = StepReader(setup.venue)
        steps = [reader.read(line) for line in lines]
        return cls(setup, steps, list(reader.clients), reader.needs_operator, reader.waiting_ns)

    def exchange(self) -> Exchange:
        """A new exchange in memory, set up as the scenario says."""
        return Exchange(config=self.setup.configuration, start=self.setup.start)

    def run(self) -> Exchange:
        """Plays the scenario on a new exchange, and returns that as it then stands."""
        exchange = self.exchange()
        self.play(exchange)
        return exchange

    def play(self, network: Network) -> None:
        """Raises `ExpectationError`, with the file and the line, at the first step that does not hold."""
        line = self.steps[0].line
        try:
            for line, action in self.steps:  # noqa: B007 (the handlers name the line)
                action(network)
            network.settle()
            for client in network.clients.values():
                client.expect_all_read()
        except ExpectationError as failure:
            raise ExpectationError(line.located(failure)) from None
        except NoOperatorError as error:
            raise NoOperatorError(line.located(error)) from None
        except XchgError as error:
            raise line.error(error) from None
