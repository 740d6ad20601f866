"""Resends and gaps at sizes and in shapes that a scenario would be too long to spell out."""

from hypothesis import given, settings
from hypothesis import strategies as st
from xchg import verbs

from .wire import SOH, Client, Rig

MSG_TYPE, MSG_SEQ_NUM, POSS_DUP_FLAG, NEW_SEQ_NO, BEGIN_SEQ_NO, CL_ORD_ID = 35, 34, 43, 36, 7, 11


def with_orders(count: int, **limits: int) -> Client:
    client = Client(Rig({"limits": limits}))
    client.logon()
    for number in range(count):
        client.send("D", client.order(f"o{number}"))
    return client


def test_a_long_resend_waits_for_room_and_new_messages_wait_for_it() -> None:
    client = with_orders(24, resend_batch_max=10)

    batches = [client.send("2", "7=1|16=0")]
    assert client.send("D", client.order("late")) == []
    while client.rig.wants_room:
        client.rig.drain(client.connection)
        batches.append(client.read())

    assert [len(batch) for batch in batches] == [10, 10, 6]
    messages = [message for batch in batches for message in batch]
    assert [int(message[MSG_SEQ_NUM]) for message in messages] == list(range(1, 27))
    assert [message.get(POSS_DUP_FLAG) for message in messages] == ["Y"] * 25 + [None]
    assert messages[-1][CL_ORD_ID] == "late"


def test_a_flood_of_resend_requests_gets_one_batch_and_delays_nobody() -> None:
    greedy = with_orders(5, resend_batch_max=20)
    other = Client(greedy.rig, "OTHER")
    other.logon()

    greedy.rig.write(greedy.connection, b"".join(greedy.encode("2", "7=2|16=6") for _ in range(1000)))

    assert len(greedy.read()) == 20
    assert [message[CL_ORD_ID] for message in other.send("D", other.order("mine"))] == ["mine"]
    greedy.rig.drain(greedy.connection)
    assert [int(message[MSG_SEQ_NUM]) for message in greedy.read()] == [2, 3, 4, 5, 6]
    assert not greedy.rig.wants_room


def test_messages_beyond_the_queue_limit_are_asked_for_again() -> None:
    client = with_orders(0, queued_messages_max=2)
    requests = [
        reply for number in (3, 4, 5) for reply in client.send("D", client.order(f"o{number}"), number)
    ]
    assert [(request[MSG_TYPE], request[BEGIN_SEQ_NO]) for request in requests] == [("2", "2")]

    assert [report[CL_ORD_ID] for report in client.send("0", sequence=2)] == ["o3", "o4"]
    assert [request[BEGIN_SEQ_NO] for request in client.send("0", sequence=6)] == ["5"]
    assert [report[CL_ORD_ID] for report in client.send("D", client.order("o5"), 5)] == ["o5"]


def test_groups_and_data_fields_come_through_a_resend_unchanged() -> None:
    client = with_orders(0)
    data = f"a{SOH}52=b{SOH}10=000{SOH}c"
    body = f"148=Title{SOH}33=2{SOH}58=one{SOH}58=two{SOH}95={len(data)}{SOH}96={data}{SOH}"
    client.rig.engine.command(verbs.parse(["send", "BUYER", f"35=B{SOH}{body}"]), client.rig.now_ns)
    client.rig.collect()
    client.rig.write(client.connection, client.encode("2", "7=2|16=2"))

    first, again = client.read_bytes()
    assert b"\x0143=Y\x01" in again
    assert first[: -len("10=000|")].endswith(body.encode())
    assert again[: -len("10=000|")].endswith(body.encode())


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.permutations(range(2, 10)))
def test_orders_are_handled_once_and_in_sequence_however_they_arrive(arrival: list[int]) -> None:
    client = with_orders(0)
    again = f"43=Y|122={client.rig.timestamp()}|"
    replies = [reply for number in arrival for reply in client.send("D", client.order(f"o{number}"), number)]
    replies += [
        reply for number in arrival for reply in client.send("D", again + client.order(f"o{number}"), number)
    ]

    assert [reply[CL_ORD_ID] for reply in replies if reply[MSG_TYPE] != "2"] == [
        f"o{n}" for n in range(2, 10)
    ]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.booleans(), max_size=12), st.integers(1, 13), st.integers(1, 13), st.integers(1, 5))
def test_a_resend_covers_each_number_once(are_orders: list[bool], first: int, count: int, batch: int) -> None:
    client = with_orders(0, resend_batch_max=batch)
    for number, is_order in enumerate(are_orders, 2):
        client.send(*(("D", client.order(str(number))) if is_order else ("1", "112=x")))

    messages = client.send("2", f"7={first}|16={first + count - 1}")
    while client.rig.wants_room:
        client.rig.drain(client.connection)
        messages += client.read()

    covered = [
        (number, message.get(CL_ORD_ID))
        for message in messages
        for number in range(
            int(message[MSG_SEQ_NUM]), int(message.get(NEW_SEQ_NO, int(message[MSG_SEQ_NUM]) + 1))
        )
    ]
    sent = [
        (number, str(number) if is_order else None) for number, is_order in enumerate([False, *are_orders], 1)
    ]
    assert covered == sent[first - 1 : first - 1 + count]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 700), max_size=12))
def test_where_a_stream_is_cut_changes_no_output(cuts: list[int]) -> None:
    def answers(places: list[int]) -> list[bytes]:
        client = Client(Rig())
        stream = client.encode("A", "98=0|108=30") + client.encode("D", client.order("a"))
        stream += (
            client.encode("0").replace(b"35=0", b"35=1") + b"noise" + client.encode("D", client.order("b"))
        )
        stream += client.encode("0", sequence=3) + client.encode("2", "7=1|16=0") + client.encode("5")
        for start, end in zip([0, *places], [*places, len(stream)], strict=True):
            client.rig.write(client.connection, stream[start:end])
        return client.read_bytes()

    whole = answers([])
    assert len(whole) == 9
    assert answers(sorted(cuts)) == whole
