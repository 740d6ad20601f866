"""The real QuickFIX engine as a test client. `fixtures.py` shows how a test uses it."""
