"""Synthetic tapes written in a line, where ¶ ends a row."""

from engine.tape import read_tape


def read(text, lookup=None, horizon=1, **options):
    files = (None if file is None else file.replace("¶", "\n").encode() for file in (text, lookup))
    return read_tape(*files, horizon=horizon, **options)


def column(tape, field):
    return [getattr(asset, field) for asset in tape.pool.assets]
