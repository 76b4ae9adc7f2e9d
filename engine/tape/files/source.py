"""A tape's bytes, wherever they come from, and the sheets in them."""

import re
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from engine.core.limits import MAX_FILE_BYTES
from engine.tape.files.cells import Sheet, text_of
from engine.tape.files.decoding import decode
from engine.tape.files.delimited import split_text
from engine.tape.files.markup import is_markup, read_markup
from engine.tape.files.workbook import is_workbook, read_workbook
from engine.tape.layout.headers import header_score
from engine.tape.notes import Notes
from engine.tape.options import Layout, TapeError

_STARTS_AS_JSON = re.compile(r"""\s*(?:\{\s*["'}]|\[\s*(?:[\[\]{]|"[^"]*"\s*,))""").match


@dataclass(frozen=True)
class TapeFile:
    """A file's content. Its kind is told from the bytes, never from the name."""

    name: str
    data: bytes

    @classmethod
    def of(cls, source: Any) -> "TapeFile":
        """From a path, bytes, an open file or a DataFrame."""
        if isinstance(source, TapeFile):
            return source
        if isinstance(source, str | PathLike):
            try:
                with Path(source).open("rb") as file:
                    return cls(Path(source).name, file.read(MAX_FILE_BYTES + 1))
            except OSError as error:
                raise TapeError(f"Can't read {str(source)[:300]}: {error.strerror}.") from None
        if hasattr(source, "to_csv"):
            source = source.to_csv(index=any(source.index.names))
        elif hasattr(source, "read"):
            source = source.read(MAX_FILE_BYTES + 1)
        return cls("Imported pool", source.encode() if isinstance(source, str) else bytes(source))

    @property
    def title(self) -> str:
        """The name, fit to show even if the file system's was not Unicode."""
        return text_of(self.name.encode("utf-8", "surrogateescape").decode("utf-8", "replace"))[:120]

    def sheets(self, layout: Layout, notes: Notes) -> list[Sheet]:
        if len(self.data) > MAX_FILE_BYTES:
            raise TapeError(f"The file is larger than the limit of {MAX_FILE_BYTES >> 20} MB.")
        if is_workbook(self.data):
            sheets = read_workbook(self.data)
        else:
            text = decode(self.data, layout.encoding, notes)
            if _STARTS_AS_JSON(text):
                raise TapeError(
                    "The file is JSON, not a table. Save its records as CSV or xlsx, or, if it is a scenario file, "
                    "open it as a deal."
                )
            sheets = read_markup(text) if is_markup(text) else [split_text(text, layout.separator)]
        if not sheets:
            raise TapeError("The workbook has no worksheet.")
        return [_unpacked(sheet, layout) for sheet in sheets]


def _unpacked(sheet: Sheet, layout: Layout) -> Sheet:
    """Excel puts whole lines in column A when it opens a CSV with another separator, and people save that."""
    if any(any(row[1:]) for row in sheet.rows):
        return sheet
    split = split_text(
        "\n".join(row[0] if row and isinstance(row[0], str) else "" for row in sheet.rows), layout.separator
    )
    is_table = split.separator != " " and any(header_score(row) >= 2 for row in split.rows[:20])
    return replace(sheet, rows=split.rows, separator=split.separator) if is_table else sheet
