"""Questions put to a stored run: the one place where the store meets the mathematics."""
