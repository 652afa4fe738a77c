"""Reading and decoding a user's file, and errors that name its line."""

import codecs
import re
from pathlib import Path

from partitioner.errors import InputError
from partitioner.limits import MAX_FILE_BYTES

_BYTE_ORDER_MARKS = (  # UTF-32 first: its little-endian mark starts with UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff\0]")


def located(path: Path, line: int | None, cause: str) -> InputError:
    where = f"{path}, line {line}" if line else path
    return InputError(f"{where}: {cause.strip().rstrip('.')}.")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    return check_size(path, data)


def check_size(path: Path, data: bytes) -> bytes:
    if len(data) > MAX_FILE_BYTES:
        raise located(path, None, f"the file is larger than the limit of {MAX_FILE_BYTES:,} bytes")
    return data


def fully_decoded(path: Path, text: str, first_line: int = 1) -> str:
    if undecoded := _UNDECODED.search(text):
        line = first_line - 1 + line_at(text, undecoded.start())
        raise located(path, line, "this is not UTF-8 text; save the file as UTF-8")
    return text


def decoded(path: Path, data: bytes) -> str:
    """From UTF-8, UTF-16 or UTF-32. Other bytes are left as surrogates, for `fully_decoded`."""
    encoding = next((name for marks, name in _BYTE_ORDER_MARKS if data.startswith(marks)), None)
    zeros = [byte == 0 for byte in data[:4]]  # a program starts with ASCII characters
    if encoding is None and zeros in ([True, False] * 2, [False, True] * 2):
        encoding = "utf-16-be" if zeros[0] else "utf-16-le"
    if encoding is None:
        return data.decode("utf-8", "surrogateescape")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        raise located(path, None, f"the file starts as {encoding.upper()} but is damaged") from None


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1
