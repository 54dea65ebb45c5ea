"""Python values as the text of an input."""

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

from trophic.errors import InputError

RANGES = {"range", "second_range", "xlim", "ylim"}
PATHS = {("model", "file"), ("design", "table"), ("fit", "data")}


def word_for(value: object) -> str:
    """A number keeps all its digits."""
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        if not math.isfinite(value):
            raise InputError(f"{value} is not a finite number")
        return repr(float(value))
    if isinstance(value, (str, os.PathLike)):
        return str(os.fspath(value))
    if getattr(value, "ndim", None) == 0:
        return word_for(getattr(value, "item")())
    raise InputError(f"{value!r} is no number or text")


def is_list(value: object) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
    )


def text_for(section: str, key: str, value: Any) -> str:
    if not is_list(value):
        is_level = section == "grid" and not isinstance(value, str)
        return f"list({word_for(value)})" if is_level else word_for(value)
    words = [word_for(item) for item in value]
    if section == "grid":
        return f"list({', '.join(words)})"
    if section == "box" or key in RANGES:
        if len(words) != 2:
            raise InputError(f"[{section}] {key} is a pair: its low and its high end")
        return " .. ".join(words)
    return ", ".join(words)


def line_for(section: str, key: str, value: Any) -> str:
    """Text that would end the line, or be taken for a comment, is refused or quoted."""
    text = text_for(section, key, value)
    if (section, key) in PATHS:
        paths = map(word_for, value) if is_list(value) else [text]
        text = ", ".join(map(os.path.abspath, paths))
    if any(mark in key for mark in '=#;["\r\n') or len(f"{key} {text} ".splitlines()) > 1:
        raise InputError(f"[{section}] {key!r}: a key and its value must be one plain line")
    if any(mark in part for part in text.split('"')[::2] for mark in "#;"):
        if '"' in text:
            raise InputError(f"[{section}] {key}: a value cannot hold both quotes and # or ;")
        text = f'"{text}"'
    return f"{key}={text}"


def table_text(columns: Any) -> str:
    """CSV from a mapping of columns, such as a dict or a pandas DataFrame."""
    names = [str(name) for name in columns]
    values = [[word_for(item) for item in columns[name]] for name in columns]
    if len({len(column) for column in values}) != 1:
        raise InputError("the columns of a design must be equally long")
    quoted = ['"' + name.replace('"', '""') + '"' for name in names]
    return "".join(",".join(row) + "\n" for row in [quoted, *zip(*values)])


def lines_of(name: str, entries: object) -> list[str]:
    if not isinstance(entries, Mapping):
        raise InputError(f"{name} is a section, so it takes a dict, as in {name}={{'key': value}}")
    return [line_for(name, str(key), value) for key, value in entries.items()]
