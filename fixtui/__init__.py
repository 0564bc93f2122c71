"""fixtui: test FIX sessions by hand, and read why each reject happened.

The Python modules are internal. docs/formats.md names what later releases keep.
"""

__version__ = "0.1.0"
