"""Running files as tests, for `xchg test` and for pytest alike.

`discovery` finds scenarios and journals, `checks` runs one and says how it went, `target` runs one against an acceptor
over TCP instead, and `junit` writes the outcomes for a CI server.
"""
