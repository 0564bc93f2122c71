"""Stands between an engine and its venue.

The bytes are relayed by a process of its own, because Python runs one thread at a time, and they must not wait for
the diagnosis or the screen. `lane` decides what passes, and does no I/O; `relay` puts two lanes on each pair of
sockets; `process` runs that. It leaves `notices`, which `annotator` turns into events for the pane and the log.
`proxy` is what the commands and the faces hold.
"""
