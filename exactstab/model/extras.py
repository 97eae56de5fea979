"""Optional dependencies."""

from importlib import import_module
from types import ModuleType

from exactstab.model.errors import InputError


def require_extra(module: str, extra: str) -> ModuleType:
    """Import `module`, or say how to install the extra that brings it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"this needs {module.split('.')[0]}, which is not installed; "
            f'in your clone of exactstab, run: pip install ".[{extra}]"'
        ) from None
