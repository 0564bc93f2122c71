"""Other people's log files, in whatever shape they were kept, and the transcript that the pane reads.

`source` gives lines of bytes; `reader` finds the messages in them, with the help of `separators`,
`listings` and `unseparated`; `merge` joins several files; `conversation` indexes and diagnoses them.
`narration` and `colours` put its rows into words; `export`, `writeup` and `aliases` write them out.
"""
