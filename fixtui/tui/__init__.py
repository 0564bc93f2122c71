"""The screen. It draws and takes keys, and decides nothing: what a key does is a command.

Every key goes through `keyboard` and is dealt with before the next is read, so that typing
ahead of the screen is safe. For the same reason the line editor and the lists are our own, and no
widget takes Textual's focus. Commands block, so they run in order on a worker thread.
"""
