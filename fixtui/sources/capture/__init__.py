"""Packet captures, as events.

`files` finds the packets in pcap and pcapng, `frames` the TCP segment in each, and `tcp` puts a connection's bytes in
order. `streams` finds the messages in those, `connections` follows them all, and `reader` joins these to a source.
"""
