"""Reads a TOML file into a checked schema, with errors that name the key and its line."""

import tomllib
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from ..errors import InputError, UsageError, did_you_mean
from ..ingest.source import Source

_COMPLAINTS_SHOWN = 10


class Section(BaseModel):
    """A TOML table that refuses keys it does not know."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


Schema = TypeVar("Schema", bound=Section)


def read_toml(path: Path, schema: type[Schema]) -> Schema:
    """Validators find the file's folder in their context, as `folder`."""
    try:
        text = Source(path).read_text()
        document = tomllib.loads(text)
    except InputError as error:
        raise UsageError(f"{path}: {error}") from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(f"{path} is not valid TOML: {error}.") from error
    try:
        return schema.model_validate(document, context={"folder": path.parent})
    except ValidationError as error:
        complaints = (
            _complaint(path, text, schema, details) for details in error.errors()[:_COMPLAINTS_SHOWN]
        )
        raise UsageError("\n".join(dict.fromkeys(complaints))) from error


def place(path: Path, text: str, keys: Sequence[str]) -> str:
    """`path:line` of the last of the nested `keys` that the text holds: where its start first has it."""
    lines = text.split("\n")

    def depth(count: int) -> int:
        for end in range(count, len(lines) + 1):  # a value can span lines
            with suppress(tomllib.TOMLDecodeError):
                table: Any = tomllib.loads("\n".join(lines[:end]))
                found = 0
                while found < len(keys) and isinstance(table, dict) and keys[found] in table:
                    table, found = table[keys[found]], found + 1
                return found
        return 0

    deepest = depth(len(lines))
    return f"{path}:{bisect_left(range(len(lines)), deepest, key=depth)}" if deepest else str(path)


def _complaint(path: Path, text: str, schema: type[Section], details: ErrorDetails) -> str:
    keys = [key for key in details["loc"] if isinstance(key, str)]
    where, name = place(path, text, keys), ".".join(keys)
    if details["type"] == "extra_forbidden":
        known = _keys_beside(schema, keys)
        hint = did_you_mean(keys[-1], known) or f" The keys here are: {', '.join(known)}."
        return f"{where}: unknown key '{name}'.{hint}"
    if details["type"] == "missing":
        return f"{where}: '{name}' is missing."
    reason = details["msg"].removeprefix("Value error, ").rstrip(".")
    given = "" if isinstance(details["input"], dict) else f" = {details['input']!r}"
    return f"{where}: {name}{given}: {reason}." if name else f"{where}: {reason}."


def _keys_beside(schema: type[Section], keys: Sequence[str]) -> list[str]:
    for key in keys[:-1]:
        if key in schema.model_fields:  # other keys are names that the user chose
            schema = next(_sections_in(schema.model_fields[key].annotation), schema)
    return list(schema.model_fields)


def _sections_in(annotation: Any) -> Iterator[type[Section]]:
    for argument in get_args(annotation):
        yield from _sections_in(argument)
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
