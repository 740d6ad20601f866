"""Playing one side of a recorded conversation to a live peer (docs/replay.md).

`recording` gives the messages to send and to await. `link` is a FIX session of its own with the peer, since no two
runs agree on numbers, heartbeats or resends. `names` follows the identifiers that the peer makes up anew, and `actor`
walks the recording. `venue` listens for clients; `client` connects to an acceptor.
"""
