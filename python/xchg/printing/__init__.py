"""Shows FIX messages to people and to programs, whether they come from a journal or from a log.

`selection` turns options into a filter, `formats` turns messages into text, and `text` keeps what a
message holds from acting on a terminal or a spreadsheet. Nothing here reads a file.
"""
