"""Runs the SQL that rolls a loaded run up to files, components and a chain."""

from ..config.settings import Settings
from .catalog import group_files
from .store import Store


def roll_up(store: Store, settings: Settings) -> None:
    """The sums that do not depend on how files are grouped."""
    transfers = _possible_transfers(store, settings)
    store.connection.execute(
        "UPDATE store.runs SET transfers = ? WHERE run_id = store.shown_run()", [transfers]
    )
    store.script("totals", transfers=transfers)
    store.script("checks")
    store.script("suspects")


def build_chain(store: Store, settings: Settings) -> None:
    group_files(store, settings)
    transfers = store.value("SELECT transfers FROM run_runs")
    if transfers != "counts":
        store.script("chain/states")
        store.script(f"chain/{transfers}", ends=settings.program.end)
        store.script("chain/finish")


def _possible_transfers(store: Store, settings: Settings) -> str:
    """The kind that the settings ask for, where the inputs allow it."""
    graphs = "SELECT count(*) FROM run_processes JOIN run_functions ON function_id = entry_id AND included"
    return settings.model.transfers if store.value(graphs) else "counts"
