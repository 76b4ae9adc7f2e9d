"""Collateral tapes: bytes to a table, to columns, to assets, with a note on every assumption."""

from engine.tape.files.source import TapeFile
from engine.tape.options import TapeError, TapeOptions
from engine.tape.reader import Preview, Tape, preview_tape, read_tape
from engine.tape.template import TEMPLATE_CSV

__all__ = ["TEMPLATE_CSV", "Preview", "Tape", "TapeError", "TapeFile", "TapeOptions", "preview_tape", "read_tape"]
