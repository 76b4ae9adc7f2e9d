"""When names in two pools are the same obligor."""

import re
import unicodedata

# fmt: off
PLACEHOLDERS = frozenset({
    "anonymous", "confidential", "na", "nan", "none", "other", "others", "private", "redacted", "tbd", "undisclosed",
    "unknown", "unnamed", "various",
})
# Two-letter forms such as AB and SA are kept: they may be all that tells "Fund AB" from "Fund SA".
_LEGAL_FORMS = frozenset({
    "co", "company", "corp", "corporation", "gmbh", "inc", "incorporated", "limited", "llc", "llp", "ltd", "plc", "pty",
})
# fmt: on
_LATIN_ACCENTS = re.compile("[\u0300-\u036f]")


def obligor_key(name: str) -> str | None:
    """Names with equal keys are one obligor. A blank or a placeholder such as "Confidential" has none.

    Letter case, accents, punctuation, spacing, a leading "The" and a closing legal form (Inc, Ltd, plc) don't matter.
    Ask only about a row whose `count` is 1: the name of a larger row describes its obligors and identifies none.
    """
    plain = _LATIN_ACCENTS.sub("", unicodedata.normalize("NFKD", name).casefold()).replace("&", " and ")
    plain = re.sub(r"(?<!\d)\.|\.(?!\d)", "", plain)
    words = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in plain).split()
    if len(words) > 1 and words[0] == "the":
        del words[0]
    while len(words) > 1 and words[-1] in _LEGAL_FORMS:
        del words[-1]
        if len(words) > 1 and words[-1] == "and":
            del words[-1]
    # A gap between digits is kept, so that loans 1-23 and 12-3 stay apart.
    key = re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words))
    return key if key and key not in PLACEHOLDERS else None
