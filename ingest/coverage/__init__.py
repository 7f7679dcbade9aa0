"""Block and line counts, whichever tool measured them."""
