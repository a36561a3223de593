"""Which encoding a text was saved in."""

import codecs
import re
from collections.abc import Callable
from typing import NamedTuple

# The UTF-32 marks come first because the little-endian one begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 20_000  # Bytes.
_FIELD_BEYOND_ASCII = re.compile(rb'(?<![^\n\r\t,;"])[^\n\r\t,;"\x80-\xff]*+[\x80-\xff][^\n\r\t,;"]*+')
_UNUSED_IN_CP1252 = re.compile(b"[\x81\x8d\x8f\x90\x9d]")
_SIGNS = "\N{NO-BREAK SPACE}°ºª²³µ\u2018’“”–—…€«»±"
_WESTERN = "áàâãäåæçéèêëíìîïñóòôõöøœúùûüß"
_CENTRAL = "áäâăąćčçďđéěęíîľłńňóôőöřśšşťţúůűüýźżž"
_THAI_SYLLABLE = re.compile("[เ-ไ]?[กขคงจฉชซญฎฐณด-รลว-หอฮ][\u0e31\u0e34-\u0e39]?[\u0e47-\u0e4c]?[ะาำ]?")


class Charset(NamedTuple):
    """Python's name of an encoding, and the names of those that fit the text just as well."""

    codec: str
    rivals: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """The name that users know."""
        return _LEGACY[self.codec].name if self.codec in _LEGACY else self.codec.upper()

    @property
    def is_usual(self) -> bool:
        """Whether it is Unicode or Western, which need no note."""
        return self.codec.startswith(("utf", "latin", "cp1252"))


class _Legacy(NamedTuple):
    """An encoding from before Unicode, and a function for the share of a text that is everyday writing in it."""

    name: str
    everyday_share: Callable[[str], float]


def _latin(letters: str) -> Callable[[str], float]:
    """In Latin scripts, accented letters stand alone or a few together among plain ones."""

    def share(text: str) -> float:
        everyday = total = 0
        for run in re.finditer(r"[^\x00-\x7f]+", text):
            around = text[max(run.start() - 1, 0) : run.end() + 1]
            is_in_a_word = len(run[0]) == 1 or (len(run[0]) <= 4 and re.search("[a-zA-Z]", around) is not None)
            has_a_stray_capital = around[0].islower() and not run[0].islower() and run[0][-1].isupper()
            total += len(run[0])
            if is_in_a_word and not has_a_stray_capital:
                everyday += sum(char in _SIGNS or char.lower() in letters for char in run[0])
        return everyday / max(total, 1)

    return share


def _within(codec: str, *ranges: tuple[int, int]) -> Callable[[str], float]:
    """Other scripts' standards put their everyday characters in certain ranges of codes."""

    def is_everyday(char: str) -> bool:
        code = int.from_bytes(char.encode(codec, "ignore"))
        return any(low <= code <= high for low, high in ranges)

    def share(text: str) -> float:
        chars = [char for char in text if not char.isascii()]
        everyday = set(filter(is_everyday, set(chars)))
        return sum(char in everyday for char in chars) / max(len(chars), 1)

    return share


def _thai(text: str) -> float:
    """Nearly any bytes are Thai letters, but few are in the order of a syllable."""
    beyond_ascii = sum(not char.isascii() for char in text)
    return sum(map(len, _THAI_SYLLABLE.findall(text))) / max(beyond_ascii, 1)


_JAPANESE = _within("euc_jp", (0xA1A1, 0xA5FE), (0xB0A1, 0xCFFE))
_LEGACY = {
    "cp1252": _Legacy("Windows-1252", _latin(_WESTERN)),
    "cp850": _Legacy("DOS-850", _latin(_WESTERN)),
    "mac_roman": _Legacy("Mac Roman", _latin(_WESTERN)),
    "cp1250": _Legacy("Windows-1250", _latin(_CENTRAL)),
    "gb18030": _Legacy("GBK", _within("gb2312", (0xA1A1, 0xA3FE), (0xB0A1, 0xD7FE))),
    "cp950": _Legacy("Big5", _within("cp950", (0xA140, 0xC67E))),
    "cp932": _Legacy("Shift-JIS", _JAPANESE),
    "euc_jp": _Legacy("EUC-JP", _JAPANESE),
    "cp949": _Legacy("EUC-KR", _within("euc_kr", (0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE))),
    "cp874": _Legacy("Windows-874", _thai),
    "cp1251": _Legacy("Windows-1251", _within("cp1251", (0xC0, 0xFF))),
}
_LATIN = ("cp1252", "cp850", "mac_roman", "cp1250")


def unicode_form(content: bytes) -> str | None:
    """Return the form of Unicode that a text shows by its mark, its zeros, or its sequences of bytes."""
    for mark, codec in _MARKS:
        if content.startswith(mark):
            return codec
    start = content[:200]
    if start[1::2].count(0) > len(start) // 4:
        return "utf-16-le"
    if start[0::2].count(0) > len(start) // 4:
        return "utf-16-be"
    if content.isascii():
        return "utf-8"
    loosely = content.decode("utf-8", "replace")
    beyond_ascii = len(loosely) - len(loosely.encode("ascii", "ignore"))
    strays = loosely.count("\ufffd") - content.count("\ufffd".encode())
    # UTF-8 may have a stray byte. But half of an East Asian text can pass for it, as letters of any script.
    is_latin = re.search("[\u0100-\u1fff\u2100-\ufefe]", loosely[: 50 * _SAMPLE]) is None
    return "utf-8" if strays <= beyond_ascii / (2 if is_latin else 5) else None


def charset_of(content: bytes) -> Charset:
    """Return the encoding in which a text is everyday writing. If there is none, it is taken to be Western."""
    if codec := unicode_form(content):
        return Charset(codec)
    sample = _sample(content)
    shares = {codec: _everyday_share(sample, codec) for codec in _LEGACY}
    best = max(shares.values())
    if best < 0.6 or shares["cp1252"] >= best - 0.1:
        return Charset("latin-1" if _UNUSED_IN_CP1252.search(content) else "cp1252")
    fitting = [codec for codec, share in shares.items() if share >= best - 0.05]
    if fitting[0] in _LATIN:
        return Charset(fitting[0])
    first, *others = _most_orderly(sample, fitting)
    return Charset(first, tuple(_LEGACY[codec].name for codec in others))


def _sample(content: bytes) -> bytes:
    """Return distinct fields that are not plain ASCII. No encoding has a separator inside a character."""
    first = re.search(rb"[\x80-\xff]", content)
    start = content.rfind(b"\n", 0, first.start()) + 1 if first else 0
    fields = dict.fromkeys(_FIELD_BEYOND_ASCII.findall(content[start : start + 50 * _SAMPLE]))
    return b"\n".join(fields)[:_SAMPLE]


def _everyday_share(sample: bytes, codec: str) -> float:
    return _LEGACY[codec].everyday_share(sample.decode(codec, "replace"))


def _most_orderly(sample: bytes, codecs_that_fit: list[str]) -> list[str]:
    """Return those of some encodings that give the least jumble of characters."""
    from charset_normalizer import from_bytes  # noqa: PLC0415  # A heavy library, which most text does without.

    matches = from_bytes(sample, cp_isolation=codecs_that_fit, threshold=1, enable_fallback=False)
    chaos = {match.encoding: match.chaos for match in matches}
    least = min(chaos.values(), default=0)
    return [codec for codec in codecs_that_fit if chaos.get(codec, 1) <= least + 0.01] or codecs_that_fit
