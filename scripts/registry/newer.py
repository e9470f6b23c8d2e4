"""generated/newer.h: the declarations that the layer's source takes from the namespace `newer`."""

import re
from xml.etree.ElementTree import Element

from . import RegistryError
from .vk_xml import Registry, members, name_of, punctuation_of

PREAMBLE = """\
// Made by scripts/generate from the Vulkan {version} registry. Do not edit.
//
// What the oldest supported Vulkan headers lack, or declare only together with <windows.h>. To add a structure, a
// function type or an enumerator, write newer::ITS_NAME in the layer's source and run scripts/generate.
// A newer structure that the source does not name is `void` here, and a newer enumeration is an integer.
#pragma once

#include <vulkan/vulkan_core.h>

// clang-format off
namespace signalbox::newer {{
"""

NEWEST_VERSION_IN_OLDEST_HEADERS = (1, 3)
WINDOWS_TYPES = {"DWORD": "uint32_t", "HANDLE": "void*", "LPCWSTR": "const wchar_t*", "SECURITY_ATTRIBUTES": "void"}


class Declarations:
    def __init__(self, registry: Registry, names: set[str]) -> None:
        self.registry = registry
        self.structures = sorted(name for name in names if self.is_structure(name))
        self.commands = sorted(name for name in registry.commands if f"PFN_{name}" in names)
        self.enumerators = sorted(names & set(registry.enumerators))
        unknown = names - {*self.structures, *self.enumerators, *(f"PFN_{name}" for name in self.commands)}
        if unknown:
            raise RegistryError("the layer names these in the namespace newer, but the registry has no such structure, "
                                f"function type or enumerator: {', '.join(sorted(unknown))}")
        # The registry gives no dates. So an extension counts as newer if the source needs its structure or command.
        self.newer_providers = {provider for name in self.structures + self.commands
                                for provider in registry.providers[name]}

    def is_structure(self, name: str) -> bool:
        return self.registry.resolve(name) in self.registry.structures

    def is_in_oldest_headers(self, name: str) -> bool:
        return any(provider not in self.newer_providers and provider.version <= NEWEST_VERSION_IN_OLDEST_HEADERS
                   for provider in self.registry.providers.get(name, []))

    def spell(self, name: str) -> str:
        """Give a type's name as generated/newer.h can use it."""
        if not name.startswith("Vk"):
            return WINDOWS_TYPES.get(name, name)
        spellings = self.registry.spellings_of_type(name)
        usable = [s for s in spellings if s in self.structures] or list(filter(self.is_in_oldest_headers, spellings))
        if usable:
            return usable[0]
        definition = self.registry.types[self.registry.resolve(name)]
        if definition.get("category") == "bitmask":
            return definition.findtext("type", "")
        return "int32_t" if definition.get("category") == "enum" else "void"

    def declare(self, member: Element) -> str:
        """Give a member's or a parameter's declaration."""
        kind = self.spell(member.findtext("type", ""))
        stars = member.findall("type")[0].tail or ""
        if kind == "void" and "*" not in stars:
            raise RegistryError(f"name newer::{member.findtext('type')} in the layer too: {name_of(member)} holds one")
        extents = [e.text for e in member.iterfind("enum")] or re.findall(r"\[(\d+)\]", punctuation_of(member))
        declaration = f"{member.text or ''}{kind}{stars.strip()} {name_of(member)}"
        return declaration.strip() + "".join(f"[{extent}]" for extent in extents)

    def enumerator(self, name: str) -> str:
        kind, number = self.registry.enumerators[name]
        if "FlagBits" in kind:
            flags = "VkFlags64" if kind in self.registry.wide_enums else "VkFlags"
            return f"inline constexpr {flags} {name} = {number:#x};"
        return f"inline constexpr auto {name} = static_cast<{self.spell(kind)}>({number});"

    def structure(self, name: str) -> str:
        lines = [f"struct {name} {{"]
        for member in members(self.registry.types[self.registry.resolve(name)]):
            number = self.registry.numbers.get(member.get("values", ""))
            value = "{}" if number is None else f" = static_cast<VkStructureType>({number})"
            lines.append(f"    {self.declare(member)}{value};")
        return "\n".join([*lines, "};", ""])

    def function_type(self, name: str) -> str:
        command = self.registry.commands[name]
        parameters = ", ".join(map(self.declare, members(command)))
        return f"using PFN_{name} = {command.findtext('proto/type')}(VKAPI_PTR*)({parameters});"

    def structures_in_order(self) -> list[str]:
        """Put each structure after those that it uses."""
        ordered: dict[str, None] = {}

        def add(name: str) -> None:
            for member in members(self.registry.types[self.registry.resolve(name)]):
                used = self.spell(member.findtext("type", ""))
                if used in self.structures and used != name:
                    add(used)
            ordered[name] = None

        for name in self.structures:
            add(name)
        return list(ordered)


def header(registry: Registry, names: set[str], version: str) -> str:
    declared = Declarations(registry, names)
    return "\n".join([PREAMBLE.format(version=version),
                      *map(declared.enumerator, declared.enumerators), "",
                      *map(declared.structure, declared.structures_in_order()),
                      *map(declared.function_type, declared.commands),
                      "", "}  // namespace signalbox::newer", "// clang-format on", ""])
