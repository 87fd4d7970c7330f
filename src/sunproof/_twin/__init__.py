"""Software stand-ins for whole rigs.

Nothing here imports the metrology, the readers or the drivers: a mistake shared with the code
under test would cancel itself.
"""
