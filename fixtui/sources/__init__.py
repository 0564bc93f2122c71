"""Text logs, captures and journals, as events.

`source` gives lines of bytes; `reader` finds the messages in them, with the help of `separators`,
`listings`, `unseparated` and `pasted`, and `enginelog` finds the engine's events. `capture` reads packets.
`folders` sorts the files, `merge` joins them, and `openlog` feeds them to a transcript.
"""
