"""A FIX exchange whose whole state is a function of its journal."""
