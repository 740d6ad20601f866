"""Don't Know Trade has no answer, so only a notice shows that a client has lost track of its fills."""

from .wire import Client, Rig


def test_whoever_runs_the_exchange_is_told() -> None:
    client = Client(Rig())
    client.logon()

    assert client.send("Q", "37=1|17=e7|127=D|55=ACME|54=1|38=10") == []
    assert "BUYER does not know the execution 'e7'" in client.rig.engine.take_notices()
