"""Many systems on all cores or on a cluster: batches and maps.

May import `papers`, `responses`, `analysis` and the packages below it.
"""
