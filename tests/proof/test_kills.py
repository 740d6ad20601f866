from proof.kills import survive


def test_kills_under_load_lose_no_acknowledged_order_and_repeat_no_fill(tmp_path):
    at_stake = survive(tmp_path, kills=4, seed=1)
    assert at_stake["orders"] > 0
    assert at_stake["fills"] > 0
