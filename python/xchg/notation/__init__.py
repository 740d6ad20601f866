"""The notation for fields that scenarios and the Python API share: `NewOrderSingle|Side=Buy|44=10.5`.

`terms` reads it, `compose` turns terms into a message to send, `pattern` compares terms with a message that came, and
`report` shows the comparison. Nothing here knows a client, a connection or a file.
"""
