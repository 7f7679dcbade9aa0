"""Pieces of the larger readers, and what several readers share. None of these is a format of its own."""
