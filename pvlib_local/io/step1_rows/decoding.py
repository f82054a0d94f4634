"""From bytes to text, in whichever encoding the instrument's computer used."""

import re

from ...errors import InputError

_SIGNATURES = {
    "a picture": (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*"),
    "a PDF document": (b"%PDF",),
    "a compressed archive": (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ"),
}
_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "cp1251", "shift_jis", "gb18030", "big5", "euc_kr")
_UNITS = r"(?<![^\W\d_])(?:[µμ][AVm]|°\s?[CF]|℃)|m²"
_TELLTALES = re.compile(f"{_UNITS}|fläche|电[压流]|電[圧壓流]|напряжение", re.IGNORECASE)
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19]")
_FULL_WIDTH = re.compile("[\uff01-\uff5e]")

# The encoding is judged from this many bytes. Judgement.
_SAMPLE = 1 << 16
# A file with a larger share of control characters is binary. Judgement.
_BINARY_SHARE = 0.02
# In UTF-16, half the bytes of Latin text are zero. This share is enough to tell. Judgement.
_UTF16_ZERO_SHARE = 0.3
# Text is UTF-8 if it has this many valid bytes beyond ASCII for each stray one. Judgement.
_ACCENTED_PER_STRAY = 4


def decode(content: bytes) -> str:
    """Return the text of a file, with one kind of line end. Refuse what is not text."""
    for kind, signatures in _SIGNATURES.items():
        if content.startswith(signatures):
            raise InputError(f"The file is {kind}. Give the measured points as text or a workbook.")
    text = content.decode(_encoding(content), errors="replace").rstrip("\0\x1a")
    sample = text[:_SAMPLE]
    if len(_CONTROL_CHARACTERS.findall(sample)) > _BINARY_SHARE * len(sample):
        raise InputError("The file is binary. Export the measured points as text or a workbook.")
    return narrow(text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n"))


def narrow(text: str) -> str:
    """Replace the full-width brackets, signs and digits of East Asian keyboards."""
    return text if text.isascii() else _FULL_WIDTH.sub(lambda x: chr(ord(x[0]) - 0xFEE0), text)


def _encoding(content: bytes) -> str:
    for encoding in ("utf-32", "utf-16"):
        if content.startswith(tuple("\ufeff".encode(encoding + end) for end in ("-le", "-be"))):
            return encoding
    start = content[:_SAMPLE].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > _UTF16_ZERO_SHARE * len(start):
        return "utf-16-be" if even > odd else "utf-16-le"
    valid = len(content.decode("utf-8", "ignore").encode())
    stray, accented = len(content) - valid, valid - len(content.decode("ascii", "ignore"))
    ends = content[:_SAMPLE] + b"\n" + content[-_SAMPLE:]
    return "utf-8" if _ACCENTED_PER_STRAY * stray <= accented else _code_page(ends)


def _code_page(sample: bytes) -> str:
    """Choose the code page that spells most units and names right, or else the likeliest one."""
    sample = b"\n".join(line for line in sample.splitlines() if not line.isascii())
    hits = {page: len(_TELLTALES.findall(sample.decode(page, "replace"))) for page in _CODE_PAGES}
    if any(hits.values()):
        return max(hits, key=hits.__getitem__)
    from charset_normalizer import from_bytes  # slow to import, and rarely needed

    guess = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return guess.encoding if guess else "cp1252"
