"""Reading a user's file as bytes or text, within a size limit."""

import codecs
import os
from pathlib import Path
from typing import TypeAlias

from .errors import NanofluidError

FilePath: TypeAlias = str | os.PathLike[str]


def read_bytes(path: FilePath, limit: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError, TypeError) as error:
        raise NanofluidError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    if len(data) > limit:
        raise NanofluidError(f"{path} is over the limit of {limit / 1e6:g} MB: split it into smaller files.")
    return data


def marked_encoding(data: bytes) -> str:
    """The Unicode encoding that a byte-order mark or the pattern of zero bytes shows; else UTF-8."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:200]
    if head.count(0) > len(head) / 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8-sig"
