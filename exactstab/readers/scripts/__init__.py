"""MATLAB scripts, which are followed exactly, and Python assignments. Nothing is ever run.

May import `model`, `workspaces` and the rooms below that.
"""
