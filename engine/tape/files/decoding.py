"""Bytes to text."""

import codecs
import re

from engine.tape.notes import Notes, quoted
from engine.tape.options import TapeError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FILES = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1\x15": "in the Parquet format",
    b"SQLite format": "a database",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_SAMPLE_BYTES = 1 << 20
# What Excel writes for "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)" in the West, and for "CSV" in Central Europe.
_LATIN_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250")
_USUAL_IN_THE_WEST = frozenset("àáâãäåæçèéêëíîïñóôõöøúûüßÄÅÇÉÖØÜ€£’–\u00a0")
_USUAL_IN_CENTRAL_EUROPE = frozenset("áäąćčďéęěíłńňóöőřśšťúůüűýźżžČŁŚŠŻŽ€’–\u00a0")
_OTHER_PAGES = ["cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "koi8_r"]
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")


def decode(data: bytes, encoding: str | None, notes: Notes) -> str:
    """Unicode needs no note. A code page can only be guessed, so the guess is shown on a word of the file."""
    encoding = encoding or _wide_encoding(data)
    if encoding:
        return _decode_as(data, encoding)
    sample = data[:4096]
    if kind := next((kind for start, kind in _OTHER_FILES.items() if data.startswith(start)), None):
        raise TapeError(f"The file is {kind}, not a table that can be read. Use a CSV, TSV, xlsx or xls file.")
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", sample)) > len(sample) / 50:
        raise TapeError("The file is not a table. Use a CSV, TSV, xlsx or xls file.")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("utf-8-sig", "surrogateescape")
    stray = len(_ESCAPED_BYTE.findall(text))
    if len(re.findall("[\u00a0-\u017f\u2010-\u20ac]", text)) >= stray:
        notes.warn("The file is UTF-8, but some letters in it are not; those were read in the encoding cp1252.")
        return _ESCAPED_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)
    page = _code_page(b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES])
    text = data.decode(page, "replace")
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    example = quoted(word[0] if word else "")
    notes.warn(f"The file is not Unicode, and was read in the encoding {page}. If {example} looks wrong, set another.")
    return text


def _wide_encoding(data: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return marked
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0) * 5:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) * 5 else None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise TapeError(f"{quoted(encoding)} is not a known encoding, such as utf-8 or cp1252.") from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise TapeError(f"Row {line} is not text in the encoding {encoding}.", "--encoding NAME") from None


def _code_page(sample: bytes) -> str:
    runs = re.findall(rb"[\x80-\xff]+", sample)
    high = b"".join(runs)
    # Latin scripts have accents here and there; other scripts fill whole words with such bytes.
    if len(high) > 2 * len(runs):
        from charset_normalizer import from_bytes  # Slow to import, and rarely needed.

        if best := from_bytes(sample, cp_isolation=_OTHER_PAGES).best():
            return best.encoding

    def usual_letters(page: str) -> int:
        usual = _USUAL_IN_CENTRAL_EUROPE if page == "cp1250" else _USUAL_IN_THE_WEST
        return sum(letter in usual for letter in high.decode(page, "replace"))

    return max(_LATIN_PAGES, key=usual_letters)
