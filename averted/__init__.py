"""DALYs averted by what a health organisation distributes.

The public interface is the command line, the project folder, the database, and the names in `__all__`, which
docs/python.md describes. The modules of this package are private and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from averted.api.models import model_inputs, run_model
    from averted.api.release import Release, open_release
    from averted.api.schemas import table_schema

    from .errors import AvertedError

__version__ = "0.3.0"
__all__ = [
    "AvertedError",
    "Release",
    "__version__",
    "model_inputs",
    "open_release",
    "run_model",
    "table_schema",
]

# Each is loaded on first use, so that the command line starts quickly.
_MODULES = {
    "AvertedError": ".errors",
    "Release": ".api.release",
    "open_release": ".api.release",
    "model_inputs": ".api.models",
    "run_model": ".api.models",
    "table_schema": ".api.schemas",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'averted' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
