"""FIXML by the design rules of FIX 4.3, both ways. Writing a message and reading it back gives the same bytes."""

from xchg.fixml.reading import is_fixml, read_messages
from xchg.fixml.writing import DOCUMENT_END, DOCUMENT_START, write_message

__all__ = ["DOCUMENT_END", "DOCUMENT_START", "is_fixml", "read_messages", "write_message"]
