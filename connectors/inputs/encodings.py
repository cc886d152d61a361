"""Text as UTF-8, however it was saved."""

import codecs
import re
from collections.abc import Iterable

from crewsched import InputError
from crewsched.messages import Message

WESTERN = "cp1252"
OTHER_LATIN = ["cp1250", "cp1254", "cp1257", "cp850", "mac_roman"]
OTHER_SCRIPTS = [
    *("cp1251", "koi8_r", "cp866", "cp1253", "cp1255", "cp1256", "cp874"),
    *("cp932", "euc_jp", "gb18030", "big5", "cp949"),
]
MOST_WORDS_SAMPLED = 5000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][@-~\x80-\xff]*")
_NOT_WESTERN = re.compile(
    rb"[A-Za-z][\x81-\x84\x86-\x90\x98\x9b\x9d\x9f\xa1-\xa9\xac\xaf\xb1\xb3\xb9\xbc-\xbf"
    rb"\xc6\xf0\xfd\xfe]+[a-z]"
)
"""Signs, in the middle of a word, that are letters in other code pages."""


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.start + 1]
    return stray.decode(WESTERN, "ignore") or stray.decode("latin-1"), error.start + 1


codecs.register_error("windows-1252-fallback", _as_western)


def known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(
            f"there is no encoding {name!r}. Try cp1252, cp1251 or shift_jis."
        ) from None
    return name


def needs_code_page(data: bytes) -> bool:
    if data.isascii() or _wide_encoding(data):
        return False
    try:
        data.decode()
    except UnicodeDecodeError:
        return True
    return False


def guess_code_page(texts: Iterable[bytes]) -> str:
    """Of texts that were saved together. Only the words that are not ASCII tell anything."""
    words = list(dict.fromkeys(word for text in texts for word in _FOREIGN_WORD.findall(text)))
    sample = b" ".join(words[:MOST_WORDS_SAMPLED])
    unpasted = [word for word in words if needs_code_page(word)]
    foreign = sum(byte > 127 for word in unpasted for byte in word)
    is_latin = 2 * foreign <= sum(map(len, unpasted)) or all(len(word) < 3 for word in unpasted)
    if is_latin and not any(map(_NOT_WESTERN.search, unpasted)):
        return WESTERN
    from charset_normalizer import from_bytes

    pages = OTHER_SCRIPTS
    if is_latin:
        letters = {
            page: sum(map(str.isalpha, sample.decode(page, "ignore"))) for page in OTHER_LATIN
        }
        pages = [page for page in letters if letters[page] == max(letters.values())]
    best = from_bytes((sample + b"\n") * 3, cp_isolation=pages, threshold=0.6).best()
    return best.encoding if best else WESTERN


def guess_warning(name: str, code_page: str) -> Message:
    return Message(
        "{file} is not UTF-8, and was read as {encoding}, which is a guess. If names look wrong, "
        "give --encoding.",
        file=name,
        encoding=code_page,
    )


def to_utf8(data: bytes, name: str, code_page: str = WESTERN) -> bytes:
    """With `\\n` line ends. The code page is for text that is not Unicode."""
    try:
        if wide := _wide_encoding(data):
            data = data.decode(wide).encode()
        elif needs_code_page(data) and code_page == WESTERN:
            # Byte by byte, because files that were pasted together mix the two.
            data = data.decode(errors="windows-1252-fallback").encode()
        elif needs_code_page(data):
            data = data.decode(code_page).encode()
    except UnicodeError:
        raise InputError(
            f"{name} is damaged, or is not {wide or code_page} text. Save it again as UTF-8, or "
            "give --encoding."
        ) from None
    data = (data if data.isascii() else data.replace(codecs.BOM_UTF8, b"")).rstrip(b"\x00\x1a")
    if b"\x00" in data:
        raise InputError(f"{name} is not text. Give a CSV table, a workbook or a GTFS feed.")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None
