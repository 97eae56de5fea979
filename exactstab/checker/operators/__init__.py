"""The operator families, exactly and on arcs. May import the kernel."""
