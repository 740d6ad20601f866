"""The exchange's sockets and its clock.

The gateway carries bytes between sockets and the engine, once for each read, and comes back when a timer is due.
It knows nothing of FIX: it never looks inside a message.
"""
