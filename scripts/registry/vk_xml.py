"""What vk.xml declares for Vulkan: types, commands and their numbers."""

import xml.etree.ElementTree as ElementTree
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from . import RegistryError

EXTENSION_BASE = 1_000_000_000
EXTENSION_BLOCK = 1000


def is_for_vulkan(element: Element, attribute: str = "api") -> bool:
    """Leave out Vulkan SC, and numbers that are only reserved."""
    return "vulkan" in element.get(attribute, "vulkan").split(",")


def members(owner: Element) -> list[Element]:
    """Give the members of a structure, or the parameters of a command."""
    return [m for m in owner if m.tag in ("member", "param") and is_for_vulkan(m)]


def name_of(element: Element) -> str:
    return element.get("name") or element.findtext("name") or element.findtext("proto/name") or ""


def punctuation_of(member: Element) -> str:
    """Give what follows a declaration's type and name: stars, brackets, a bit width."""
    return "".join(part.tail or "" for part in member if part.tag != "comment")


def number_of(enum: Element, owner: Element) -> int:
    if "value" in enum.attrib:
        return int(enum.attrib["value"], 0)
    if "bitpos" in enum.attrib:
        return 1 << int(enum.attrib["bitpos"])
    extension = int(enum.get("extnumber") or owner.attrib["number"])
    number = EXTENSION_BASE + (extension - 1) * EXTENSION_BLOCK + int(enum.attrib["offset"])
    return -number if enum.get("dir") == "-" else number


@dataclass(frozen=True)
class Provider:
    """A version of Vulkan, or an extension."""

    name: str
    version: tuple[int, ...]  # Empty for an extension.
    number: int  # Zero for a version.
    is_instance_extension: bool


def provider_of(owner: Element) -> Provider:
    name, number = owner.attrib["name"], owner.attrib["number"]
    if owner.tag == "feature":
        return Provider(name, tuple(map(int, number.split("."))), 0, False)
    return Provider(name, (), int(number), owner.get("type") == "instance")


def required(owners: list[Element], path: str) -> Iterator[tuple[Element, Element]]:
    for owner in owners:
        for block in filter(is_for_vulkan, owner.iterfind("require")):
            yield from ((item, owner) for item in block.iterfind(path) if is_for_vulkan(item))


class Registry:
    def __init__(self, root: Element) -> None:
        extensions = [e for e in root.iterfind("extensions/extension") if is_for_vulkan(e, "supported")]
        owners = [*filter(is_for_vulkan, root.iterfind("feature")), *extensions]
        self.extensions = sorted(e.attrib["name"] for e in extensions)

        self.providers: dict[str, list[Provider]] = {}
        for item, owner in [*required(owners, "type"), *required(owners, "command")]:
            self.providers.setdefault(name_of(item), []).append(provider_of(owner))

        # Each enumerator's type and value. Aliases are left out.
        enums = [(group.attrib["name"], enum, root) for group in root.iterfind("enums")
                 if group.get("type") in ("enum", "bitmask") for enum in group.iterfind("enum")]
        enums += [(enum.attrib["extends"], enum, owner) for enum, owner in required(owners, "enum[@extends]")]
        self.enumerators = {enum.attrib["name"]: (kind, number_of(enum, owner)) for kind, enum, owner in enums
                            if is_for_vulkan(enum) and "alias" not in enum.attrib}
        self.numbers = {name: number for name, (kind, number) in self.enumerators.items() if kind == "VkStructureType"}
        self.constants = {e.attrib["name"]: e for e in root.iter("enum") if "value" in e.attrib}
        self.wide_enums = {e.attrib["name"] for e in root.iterfind("enums[@bitwidth='64']")}

        self.types = {name_of(t): t for t in root.iterfind("types/type") if is_for_vulkan(t)}
        type_owners = {name_of(t): owner for t, owner in required(owners, "type")}
        self.structures = {name: t for name, t in self.types.items()
                           if name in type_owners and t.get("category") == "struct" and "alias" not in t.attrib}
        self.extenders: dict[str, list[str]] = {}
        for name, structure in self.structures.items():
            for base in filter(None, structure.get("structextends", "").split(",")):
                self.extenders.setdefault(base, []).append(name)
        self.provisional = {name for name, owner in type_owners.items() if owner.get("provisional") == "true"}

        offered = {name_of(c) for c, _ in required(owners, "command")}
        declared = {name_of(c): c for c in root.iterfind("commands/command") if is_for_vulkan(c)}
        # An alias has the parameters of the command that it stands for.
        self.commands = {name: declared[c.get("alias", name)] for name, c in declared.items() if name in offered}

    def resolve(self, name: str) -> str:
        """Give the present name of a type."""
        alias = self.types[name].get("alias") if name in self.types else None
        return self.resolve(alias) if alias else name

    def spellings_of_type(self, name: str) -> list[str]:
        """Give a type's present name and its aliases, with `name` first."""
        present = self.resolve(name)
        return [name, *(other for other in self.types if other != name and self.resolve(other) == present)]

    def type_of(self, member: Element) -> str:
        return self.resolve(member.findtext("type", ""))

    def structure_type(self, name: str) -> int | None:
        """Give a structure's sType, if it has one."""
        return self.numbers.get(members(self.types[name])[0].get("values", ""))

    def extending(self, bases: set[str]) -> list[tuple[int, str]]:
        """Give the sType and name of what may be chained to any base."""
        found = {(self.structure_type(name), name) for base in bases for name in self.extenders.get(base, [])}
        return sorted((number, name) for number, name in found if number is not None)


def read(path: Path) -> Registry:
    try:
        return Registry(ElementTree.parse(path).getroot())
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise RegistryError(f"{path} is not a registry: {error}") from error
