"""From an address or a name to a function and its file."""
