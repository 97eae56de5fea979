"""NumPy and MATLAB data files.

May import `model`, `runtime`, `workspaces` and the rooms below that.
"""
