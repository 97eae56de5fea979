"""MATLAB and Python assignments, which are parsed and never run.

May import `model`, `workspaces` and the rooms below that.
"""
