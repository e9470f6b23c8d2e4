"""verdicts.toml: what we decided about each rule, call and structure."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

from . import RegistryError


@dataclass(frozen=True)
class Verdicts:
    registry: str  # The version that they were written for.
    vuids: list[tuple[str, str]]  # A pattern, and why it is not checked; no reason if it is.
    not_handled: list[tuple[str, str]]  # A pattern for calls and structures, and why.


def reason_of(group: dict[str, str]) -> str:
    reason = " ".join(group["reason"].split())
    if not reason:
        raise ValueError("a reason is empty")
    return reason


def read(path: Path) -> Verdicts:
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        # A checked VUID is spelt out, so that a new one is never assumed.
        vuids = [(f"VUID-{owner}-{name}", "") for owner, names in table["checked"].items() for name in names]
        vuids += [(f"VUID-{pattern}", reason_of(group)) for group in table["not_checked"] for pattern in group["vuids"]]
        not_handled = [(pattern, reason_of(group)) for group in table["not_handled"] for pattern in group["names"]]
        return Verdicts(table["registry"], vuids, not_handled)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise RegistryError(f"{path} is malformed: {error!r}") from error


def set_registry(path: Path, version: str) -> None:
    text = path.read_text(encoding="utf-8")
    path.write_text(re.sub(r'(?m)^registry = ".*"', f'registry = "{version}"', text, count=1), encoding="utf-8")
