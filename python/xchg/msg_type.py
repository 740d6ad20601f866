"""The message types of the FIX session layer."""

HEARTBEAT = "0"
TEST_REQUEST = "1"
RESEND_REQUEST = "2"
REJECT = "3"
SEQUENCE_RESET = "4"
LOGOUT = "5"
LOGON = "A"

KEEP_ALIVE = frozenset({HEARTBEAT, TEST_REQUEST})
HOUSEKEEPING = KEEP_ALIVE | {RESEND_REQUEST, SEQUENCE_RESET, LOGOUT, LOGON}
"""The session messages that say nothing about an order or a mistake: all but Reject."""
