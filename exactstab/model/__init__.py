"""Exact numbers, operators, systems and findings. Imports nothing else of exactstab."""
