"""Progress reports, child processes and the lock for threads. Imports nothing else of exactstab."""
