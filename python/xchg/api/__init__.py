"""The Python API. The package root names what is public.

A `Client` is one end of a FIX session. It lives on a `Network`, which carries its bytes and tells it the time: an
`Exchange` in memory on virtual time, or a `Remote` acceptor over TCP. A `ServedExchange` is a `Remote` that runs
`xchg serve` itself. Scenarios and the pytest plugin are built on these and on nothing else.
"""
