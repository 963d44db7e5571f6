"""Print the types of the keywords, from the package as it is installed.

python stubs.py > python/phasescreen/_typing.pyi
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from phasescreen._keywords import TAKEN

if TYPE_CHECKING:
    from phasescreen._native import Keyword

HEAD = """\
# Made by stubs.py, from the library's declarations.

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Literal, TypeAlias, TypedDict

import numpy as np

from ._sources import TableLike

_Path: TypeAlias = str | os.PathLike[str]
_Time: TypeAlias = str | datetime.date | np.datetime64
"""
BY_KIND = {"number": "float | str", "measure": "float | str", "switch": "bool", "path": "_Path", "text": "str"}
BY_PLACEHOLDER = {"TIME": "_Time", "COLUMN": "str | int", "I,Q": "str | int", "N": "int"}
BY_NAME = {
    "layers": "_Path | TableLike",
    "scenario": "_Path | TableLike",
    "fix": "str | Iterable[str] | Mapping[str, float]",
}


def type_of(keyword: Keyword) -> str:
    placeholder, choices = keyword["placeholder"], keyword["choices"]
    one = BY_PLACEHOLDER.get(placeholder) or BY_KIND.get(keyword["kind"], "")
    if choices:
        numbers = [choice for choice in choices if choice.isdigit()]
        one = f"str | Literal[{', '.join(numbers)}]" if numbers else "str"
    if keyword["is_list"]:
        one = f"{one} | Iterable[{one}]"
    elif keyword["kind"] == "text" and {",", ":"} & set(placeholder):
        one = "str | Iterable[float]"
    return BY_NAME.get(keyword["name"], one)


def stub() -> str:
    """Each function's keywords, as a class that extends the largest one before it that it can."""
    text, written = HEAD, dict[str, set[str]]()
    for name, keywords in sorted(TAKEN.items(), key=lambda item: (len(item[1]), item[0])):
        lines = [f"    {key}: {type_of(keyword)} | None\n" for key, keyword in keywords.items()]
        base = next((other for other in reversed(written) if written[other] <= set(lines)), "TypedDict")
        own = [line for line in lines if line not in written.get(base, ())]
        text += f"\nclass {name}({base}, total=False):\n" + ("".join(own) or "    ...\n")
        written[name] = set(lines)
    return text


if __name__ == "__main__":
    print(stub(), end="")
