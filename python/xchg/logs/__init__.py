"""Other people's logs and captures.

This package opens the files and words the report. Finding, merging, checking and importing the messages
happens once a message, so it is in the extension.
"""

from xchg.logs.reading import Logs, is_journal

__all__ = ["Logs", "is_journal"]
