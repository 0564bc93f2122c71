"""The commands, a module for each group. Importing this package registers them all."""

from fixtui.commands.verbs import controls, expecting, files, messages, problems, sessions

__all__ = ["controls", "expecting", "files", "messages", "problems", "sessions"]
