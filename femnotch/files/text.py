"""The one place where the bytes of a user's file become text, and where text replaces a file."""

import codecs
import hashlib
import io
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path

from femnotch.errors import InputError, warn
from femnotch.files.ledger import replacing

MAX_BYTES = 1_000_000_000
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "big5"]
_PIECE_LETTERS = 1 << 16
_DIGESTS: ContextVar[tuple[dict[str, str], ...]] = ContextVar("digests", default=())


@contextmanager
def reading(file: object) -> Iterator[None]:
    """Note the file on a MemoryError that is raised inside, for the command's message."""
    try:
        yield
    except MemoryError as error:
        if not hasattr(error, "__notes__"):
            error.add_note(f"while reading {file}")
        raise


def read_bytes(path: str | Path, limit: int = MAX_BYTES) -> bytes:
    """A file of at most `limit` bytes. Its digest is recorded for `collect_files`."""
    try:
        facts = os.stat(path)
        if stat.S_ISCHR(facts.st_mode) or facts.st_size > limit:
            raise ValueError(f"it is larger than {limit / 1e6:g} MB, the limit for such a file")
        with reading(path):
            data = Path(path).read_bytes()
    except (OSError, ValueError) as error:
        fix = "Check the path." if isinstance(error, OSError) else "Check the path, or keep less in the file."
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}. {fix}") from None
    digest = hashlib.sha256(data).hexdigest()
    for digests in _DIGESTS.get():
        if digests.setdefault(str(path), digest) != digest:
            raise InputError(f"{path} has changed since this run first read it. Run again.")
    return data


@contextmanager
def collect_files(into: dict[str, str]) -> Iterator[dict[str, str]]:
    """Enter the SHA-256 of each file that is read inside, and refuse one that differs from its entry."""
    token = _DIGESTS.set((*_DIGESTS.get(), into))
    try:
        yield into
    finally:
        _DIGESTS.reset(token)


def read_text(path: str | Path, limit: int = MAX_BYTES) -> str:
    """A file's text in any common encoding, without its byte-order mark and with "\\n" for every line end."""
    return decode(path, read_bytes(path, limit))


def decode(path: str | Path, data: bytes, encoding: str | None = None) -> str:
    with reading(path):
        return "".join(decode_pieces(path, data, encoding))


def decode_pieces(path: str | Path, data: bytes, encoding: str | None = None) -> list[str]:
    """The text in pieces of whole lines. In one string, a single Greek letter would double the size of it all."""
    if data.startswith(WORKBOOKS):
        raise InputError(f"{path} is a workbook or an archive, not text. Save it as text.")
    try:
        pieces = _pieces(data, encoding) if encoding else _decode(data)
    except (LookupError, ValueError) as error:
        raise InputError(f"{path} cannot be read in the encoding {encoding}: {error}. Name another.") from None
    if pieces is None or _is_binary(pieces):
        raise InputError(f"{path} is not text in a known encoding. Save it as UTF-8.")
    # Exports of fixed width pad with NUL, and DOS ends a file with Ctrl-Z.
    for at, piece in enumerate(pieces):
        pieces[at] = piece.replace("\0", " ")
    pieces[0] = pieces[0].removeprefix("\ufeff")
    pieces[-1] = pieces[-1].removesuffix("\x1a")
    return pieces


def lines_of(pieces: list[str]) -> Iterator[str]:
    return (line for piece in pieces for line in piece.removesuffix("\n").split("\n"))


def write_text(path: str | Path, text: str) -> None:
    # A file name that the system could not decode holds characters that UTF-8 has no bytes for.
    write_bytes(path, text.encode(errors="replace"))


def write_bytes(path: str | Path, data: bytes) -> None:
    """Replace a file in one move, so that no reader ever sees half of it."""
    with replacing(Path(path)) as partial:
        partial.write_bytes(data)


def _pieces(data: bytes, encoding: str) -> list[str]:
    if (name := codecs.lookup(encoding).name) in ("utf-16", "utf-32") and not data.startswith(tuple(_MARKS)):
        encoding = f"{name}-le"
    stream = io.TextIOWrapper(io.BytesIO(data), encoding)
    return list(iter(lambda: stream.read(_PIECE_LETTERS) + stream.readline(), "")) or [""]


def _is_binary(pieces: list[str]) -> bool:
    padding = len(pieces[-1]) - len(pieces[-1].rstrip("\0"))
    return 10 * (sum(piece.count("\0") for piece in pieces) - padding) > sum(map(len, pieces))


def _decode(data: bytes) -> list[str] | None:
    marked = [encoding for mark, encoding in _MARKS.items() if data.startswith(mark)]
    if not marked and 4 * data[:1000].count(0) > len(data[:1000]):
        marked = ["utf-16-le" if data[1:1000:2].count(0) > data[:1000:2].count(0) else "utf-16-be"]
    try:
        return _pieces(data, marked[0] if marked else "utf-8")
    except UnicodeDecodeError:
        if marked not in ([], ["utf-8"]):
            return None
    return _decode_legacy(data.removeprefix(codecs.BOM_UTF8))


def _decode_legacy(data: bytes) -> list[str]:
    """A wrong guess may spoil a word, but never changes a number: all these code pages keep ASCII's digits."""
    # Latin-1 has a letter for each byte, so it can split the lines before the code page is known.
    pieces = _pieces(data, "latin-1")
    lines = (line for line in lines_of([piece for piece in pieces if not piece.isascii()]) if not line.isascii())
    sample = "\n".join(islice(lines, 200))[:20_000].encode("latin-1")
    high = bytes(byte > 127 for byte in sample)
    encoding = "cp1252"
    # Western text has its accents one or two at a time, and among digits they are too little for a guess.
    if b"\1" * 4 in high and sample.decode(errors="replace").count("\ufffd") > sum(high) / 4:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else encoding
        warn(f"A file's encoding was guessed as {encoding}. If its words look wrong, save it as UTF-8.")
    for at, piece in enumerate(pieces):
        if not piece.isascii():
            pieces[at] = "\n".join(_decode_line(line, encoding) for line in piece.encode("latin-1").split(b"\n"))
    return pieces


def _decode_line(line: bytes, encoding: str) -> str:
    """A UTF-8 file may hold a letter that was typed in another editor."""
    try:
        return line.decode("utf-8" if encoding == "cp1252" else encoding)
    except UnicodeDecodeError:
        pass
    if encoding != "cp1252":
        return line.decode(encoding, errors="replace")
    text = line.decode(errors="surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) & 255]).decode(encoding, "replace"), text)
