"""The commands. Each turns its arguments into calls and imports what it needs only when it runs."""

import sys

from ..errors import ArchrelError


def main() -> None:
    try:
        if sys.argv[1:2] == ["record"]:
            from .quick_record import record_if_well_formed

            record_if_well_formed(sys.argv[2:])
        from .app import app

        app(prog_name="archrel")
    except ArchrelError as error:
        from ..report.console import tell

        tell(f"archrel: {error}", "red")
        sys.exit(error.exit_status)
