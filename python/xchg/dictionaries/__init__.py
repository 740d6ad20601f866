"""QuickFIX's XML dictionaries: writing a venue's, and reading what a user's own adds to the standard.

The dictionaries themselves are the core's. A user's file becomes statements of the core's declaration language,
which the journal holds, so that a replay needs no file.
"""
