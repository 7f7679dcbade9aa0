"""The commands. Each turns its arguments into calls and imports what it needs only when it runs."""

import sys

from ..errors import ArchrelError


def main() -> None:
    from .app import app

    try:
        app(prog_name="archrel")
    except ArchrelError as error:
        from ..report.console import tell

        tell(f"archrel: {error}", "red")
        sys.exit(error.exit_status)
