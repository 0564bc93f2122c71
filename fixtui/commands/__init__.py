"""The one command language, over a workbench that owns the live sessions.

`language.run` carries out a line and blocks until it is done, so a face with a screen calls it from a
worker thread. A command is first parsed into an action; that step sends nothing, which lets a whole
script be checked before it starts.
"""
