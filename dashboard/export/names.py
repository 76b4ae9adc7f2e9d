"""A user's text as the name of a file."""

import re

_MOST_BYTES = 150
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def file_name(title: str, extension: str) -> str:
    """A file name of letters, digits and plain punctuation, which no system takes for a path, option or formula."""
    words = " ".join(re.sub(r"[^\w()\-]", " ", title).split()).lstrip("- ")
    stem = words.encode()[:_MOST_BYTES].decode(errors="ignore").strip()
    return f"{stem if stem and not _WINDOWS_DEVICES.fullmatch(stem) else f'Deal {stem}'.strip()}.{extension}"
