"""Lastro: the project's settings and command line, and the broker's risk side."""

__version__ = "0.1.0"
