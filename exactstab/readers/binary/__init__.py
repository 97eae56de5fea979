"""Data files of NumPy, MATLAB and Excel, and Matrix Market.

May import `model`, `runtime`, `workspaces` and the rooms below that.
"""
