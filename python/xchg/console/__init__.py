"""The console: a page and an HTTP API over one journal.

It runs in a process of its own and learns everything from the journal, so no browser can hold the exchange up, and a
live exchange and an old journal are shown by the same code. Commands go to the exchange as those of `xchg ctl` do.

`launch` is the only module that an exchange's process imports. The others need aiohttp.
"""
