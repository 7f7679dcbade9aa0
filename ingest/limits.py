"""How much one input file may ask for. Each limit is far above real use; docs/inputs.md lists them."""

from ..errors import InputError

LINE_BYTES = 16 << 20
WHOLE_FILE_BYTES = 512 << 20  # after decompression, for formats that are read at once
EXPANDED_STREAM_BYTES = 4 << 30  # after decompression, for formats that are read line by line
XML_DEPTH = 200
EXPANDED_NUMBERS = 50_000_000  # what run-length coding or a count in a binary header may stand for
PROBLEMS_PER_CODE = 20  # rows that one file may add to `problems` for one cause


def exceeded(what: str, limit: int, line: int | None = None) -> InputError:
    return InputError(
        "limit",
        f"{what} passes the limit of {limit:,}. If the file is sound, split it; otherwise make it again.",
        line,
    )
