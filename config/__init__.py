"""The files that users write: settings and models."""
