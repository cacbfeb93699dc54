"""Which legacy code page a few place names are in.

That is too little text for statistics alone, so the code pages that give impossible words are ruled out first.
"""

from __future__ import annotations

import re
import unicodedata
from itertools import groupby, pairwise

# Commonest first. Korean comes before Chinese, whose common characters include all of Korean's byte pairs.
_CODE_PAGES = (
    "cp1252", "cp1250", "cp1251", "cp1254", "cp1257", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949",
    "gb18030", "cp950", "mac_roman", "cp850",
)  # fmt: skip
# The first and last lead byte of everyday characters, and the lowest trail byte.
_EVERYDAY_BYTES = {
    "cp932": (0x81, 0x98, 0x40),
    "cp949": (0xA1, 0xC8, 0xA1),
    "gb18030": (0xA1, 0xD7, 0xA1),
    "cp950": (0xA1, 0xC6, 0x40),
}
_PUNCTUATION = "\xa0°–—‘’“”«»€®©™·№²"
# Other code pages have letters at these bytes, so they are ordinary only away from letters.
_LONE_SIGN = re.compile(r"(?<![^\W\d])[×÷±£¥¢§¼½¾](?![^\W\d])")
_LONGEST_RUN_OF_ACCENTS = 3


def guess_code_page(sample: bytes) -> str | None:
    oddities = {}
    for name in _CODE_PAGES:
        try:
            text = sample.decode(name)
        except UnicodeError:
            continue
        oddities[name] = _odd_characters(text, name) if name in _EVERYDAY_BYTES else _odd_spellings(text)
    likely = [name for name, count in oddities.items() if count == min(oddities.values())]
    if len(likely) < 2 or likely[0] in ("cp1252", "cp949"):
        return likely[0] if likely else None
    from charset_normalizer import from_bytes

    ranked = from_bytes(sample, cp_isolation=likely, preemptive_behaviour=False).best()
    return ranked.encoding if ranked and ranked.coherence else likely[0]


def _odd_characters(text: str, code_page: str) -> int:
    first, last, lowest_trail = _EVERYDAY_BYTES[code_page]
    codes = (character.encode(code_page, "replace") for character in text if not character.isascii())
    rare = sum(len(code) != 2 or not first <= code[0] <= last or code[1] < lowest_trail for code in codes)
    # An accent in a Latin word, read together with the letter after it.
    inside_words = sum(a.isascii() and a.islower() and not b.isascii() for a, b in pairwise(text))
    return rare + inside_words


def _odd_spellings(text: str) -> int:
    text = _LONE_SIGN.sub(" ", text)
    count = sum(not c.isascii() and unicodedata.category(c)[0] not in "LM" and c not in _PUNCTUATION for c in text)
    for a, b in pairwise(text):
        if a.isalpha() and b.isalpha() and not (a + b).isascii():
            count += (a.islower() and b.isupper()) or _script(a) != _script(b)
        count += a.isascii() and unicodedata.category(b)[0] == "M"  # a Thai or Hebrew mark with no letter of its own
    for is_accented, run in groupby(text, lambda c: not c.isascii() and _script(c) == "LATIN"):
        count += is_accented * max(len(list(run)) - _LONGEST_RUN_OF_ACCENTS, 0)
    return count


def _script(letter: str) -> str:
    return "LATIN" if letter in "ºª" else unicodedata.name(letter, "").partition(" ")[0]
