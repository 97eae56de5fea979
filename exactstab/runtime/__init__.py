"""Progress reports and child processes. Imports nothing else of exactstab."""
