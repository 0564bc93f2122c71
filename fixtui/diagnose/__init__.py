"""Findings and repairs. No I/O.

`examine` runs a table's rows on one message; predicting, enforcing and explaining all start there, and
differ only in the facts that they know. `Analyst` follows a whole conversation, live or from a log: it
ties each refusal to the message at fault, and notices the failures that send nothing.
"""
