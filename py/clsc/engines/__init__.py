"""Solving: two engines behind the interface in `interface.py`."""
