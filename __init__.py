"""Architecture-based reliability of C and C++ programs. api.py lists the public names."""

TYPE_CHECKING = False  # as in typing, which `archrel record` cannot spare the time to load

if TYPE_CHECKING:
    from .api import *  # noqa: F403
else:

    def __getattr__(name):
        """The API loads on first use, so that `--help` and `record` stay quick."""
        from importlib import import_module, util

        is_public = name == "__all__" or (name.isidentifier() and not name.startswith("_"))
        if is_public and not util.find_spec(f"{__name__}.{name}"):
            return getattr(import_module(".api", __name__), name)
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")

    def __dir__():
        return __getattr__("__all__")
