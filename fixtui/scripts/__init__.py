"""Runs scripts, suites and lessons, and writes reports.

All three are `.fix` files in the command language, with a few directives that give them structure.
The built-in ones are in `suites/` and `lessons/`.
"""
