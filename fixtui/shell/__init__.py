"""The command language at a prompt-toolkit prompt. It draws and takes keys, and decides nothing."""
