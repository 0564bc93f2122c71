# For type checkers and editors, which cannot follow the lazy import.
from fixtui.api import *  # noqa: F403
from fixtui.api import __all__ as __all__

__version__: str
