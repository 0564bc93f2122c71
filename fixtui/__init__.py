"""fixtui: test FIX sessions by hand, and read why each reject happened.

The names in `__all__` are the Python API, which docs/scripts.md describes. The modules are internal.
"""

__version__ = "0.1.0"
__all__ = [
    "ExpectationFailed",
    "Failure",
    "Finding",
    "FixtuiError",
    "InputError",
    "Message",
    "Remedy",
    "Session",
    "connect",
    "explain",
]


def __getattr__(name: str) -> object:
    """Loads the API on first use, because the command line and every run of pytest import this package."""
    if name not in __all__:
        raise AttributeError(f"module 'fixtui' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module("fixtui.api"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
