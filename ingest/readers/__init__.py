"""One module per input format. `registry.py`, one folder up, lists them."""
