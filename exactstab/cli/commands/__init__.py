"""One module for each subcommand, loaded only when it runs.

May import `cli` and every other package.
"""
