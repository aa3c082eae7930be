"""Read a user's file, and turn its bytes into text."""

import codecs
import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from shared.engine.errors import InputError

LARGEST_FILE = 300 * 2**20

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949"]
# The second byte of a Chinese, Japanese or Korean character can be as low as 0x40.
_WORD = re.compile(rb"[\x40-\xff]{1,2000}")
_WORDS_SAMPLED = 5000
# What other alphabets, and Central European letters, look like when read as Western.
_OTHER_ALPHABET = re.compile(r"([^\x00-\x7f])(?!\1)[^\x00-\x7f]{3}")
_SIGN_IN_A_WORD = re.compile(r"[A-Za-z][¹³¾¿£¥¯][a-zó]")


@dataclass(frozen=True)
class Decoded:
    text: str
    guessed_encoding: str | None = None
    """Set when the file did not say, so that the guess can be shown."""


def check_size(size: int, name: str) -> None:
    if size > LARGEST_FILE:
        raise InputError(f"{name} is over the limit of {LARGEST_FILE // 2**20} MiB")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            check_size(path.stat().st_size, path.name)
            # A pipe has no size to ask for.
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    check_size(len(content), path.name)
    return content


def decode(content: bytes, encoding: str | None = None) -> Decoded:
    """Honour a byte-order mark, then `encoding`; else try UTF-8 and the Windows code pages."""
    known = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    known = known or _unmarked_utf16(content)
    try:
        return Decoded(content.decode(known or "utf-8").lstrip("\ufeff"))
    except LookupError:
        raise InputError(f"'{known}' is not a text encoding; try --encoding cp1252") from None
    except UnicodeError as error:
        if known:
            raise InputError(f"the file is not valid {known}: {error}") from None
    guess = _code_page(content)
    return Decoded(content.decode(guess), guess)


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:400]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) / 4 else None


def _code_page(content: bytes) -> str:
    # Only the words with letters beyond ASCII carry evidence; the figures would drown it.
    words = (word[0] for word in _WORD.finditer(content) if not word[0].isascii())
    telling = b" ".join(dict.fromkeys(islice(words, _WORDS_SAMPLED)))
    as_utf8 = telling.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if sum(not letter.isascii() for letter in as_utf8) - broken > 2 * broken:
        text = content.decode(errors="replace")
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"line {line} is not UTF-8, though the rest is; save the file again")
    # A few accents fit many code pages, so Western wins unless it makes nonsense of a word.
    western = telling.decode("cp1252", errors="replace")
    latin = "cp1250" if _SIGN_IN_A_WORD.search(western) else "cp1252"
    if not _OTHER_ALPHABET.search(western) and _is(content, latin):
        return latin
    from charset_normalizer import from_bytes

    matches = from_bytes(telling, cp_isolation=_CODE_PAGES, threshold=0.5)
    for candidate in [*(match.encoding for match in matches), "cp1252"]:
        if _is(content, candidate):
            return candidate
    raise InputError("cannot tell the file's text encoding; name it with --encoding")


def _is(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True
