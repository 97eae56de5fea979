"""The operator families, exactly and on arcs. May import the kernel."""


def __getattr__(name: str) -> type:
    """Pickles of version 0.1.0 look for `Operator` here. `Verified` discards what they put in."""
    if name == "Operator":
        return type(name, (), {})
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
