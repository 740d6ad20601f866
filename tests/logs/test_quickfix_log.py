from xchg import ServedExchange


def test_the_log_of_a_real_quickfix_client_imports_and_xchg_agrees_with_itself(run, quickfix, shared):
    dictionary = shared / "reference/quickfix/dictionaries/FIX44.xml"
    with ServedExchange(clock="wall") as server:
        buyer = quickfix.connect(server.port, "BUYER", dictionary, Password="hunter2")
        seller = server.logon("SELLER")
        seller.send("35=D|11=s1|55=ACME|54=2|38=40|40=2|44=10.5")
        seller.expect("35=8|150=0")
        buyer.send("35=D|11=b1|55=ACME|54=1|38=100|40=2|44=10.5|60=<TIME>")
        order_id = buyer.expect("35=8|150=0")[37]
        buyer.expect("35=8|150=F|32=40")
        buyer.send(f"35=F|11=b2|41=b1|37={order_id}|55=ACME|54=1|38=100|60=<TIME>")
        buyer.expect("35=8|150=4")

    # The folder holds the store's copy of each message and the event log as well. The seller is in none of them.
    run("import", buyer.directory, "-o", "day.xj", "--counterparty")
    run("replay", "day.xj")
    run("check", "day.xj")
    assert run("log", "day.xj", "-f", "fix", "-t", "8").values(11, 150, 14) == [
        "b1 0 0",
        "b1 F 40",
        "b2 4 40",
    ]
    assert "hunter2" not in run("log", "day.xj", "-f", "fix", "--side", "venue").out
    run("diff", "day.xj", "--ignore", "LastLiquidityInd")
