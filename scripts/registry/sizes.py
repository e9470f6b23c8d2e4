"""generated/structure_sizes.h: the size of each structure that can be in a chain, on each kind of processor."""

import math
import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from .vk_xml import Registry, members, punctuation_of

PREAMBLE = """\
// Made by scripts/generate from the Vulkan {version} registry. Do not edit.
#pragma once

#include <cstdint>

// clang-format off
namespace signalbox::generated {{

struct StructureSize {{
    int32_t type;
    uint16_t on_64_bit;
    uint16_t on_32_bit;         // 64-bit members are aligned to 8 bytes: Arm, Windows.
    uint16_t on_32_bit_packed;  // They are aligned to 4: x86 elsewhere.
}};

// What can extend another structure, sorted by type. Those of provisional extensions may change, and are left out.
inline constexpr StructureSize structure_sizes[] = {{"""

# The registry does not describe the types of other headers. A structure that holds any other by value is left out.
BYTES = {"char": 1, "int8_t": 1, "uint8_t": 1, "int16_t": 2, "uint16_t": 2, "int": 4, "int32_t": 4, "uint32_t": 4,
         "float": 4, "DWORD": 4, "zx_handle_t": 4, "int64_t": 8, "uint64_t": 8, "double": 8}
POINTER_SIZED = {"size_t", "HANDLE", "HINSTANCE", "HMONITOR", "HWND", "LPCWSTR"}
VIDEO_ENUM = re.compile(r"StdVideo\w+(Idc|Profile|Level)")


class UnknownLayout(Exception):
    """The registry does not say how large a type is."""


@dataclass(frozen=True)
class Layout:
    size: int
    alignment: int


def aligned(offset: int, alignment: int) -> int:
    return -(-offset // alignment) * alignment


@dataclass(frozen=True)
class Abi:
    registry: Registry
    pointer_size: int
    largest_alignment: int

    def scalar(self, size: int) -> Layout:
        return Layout(size, min(size, self.largest_alignment))

    def of_member(self, member: Element) -> Layout:
        punctuation = punctuation_of(member)
        if ":" in punctuation:
            raise UnknownLayout
        one = self.scalar(self.pointer_size) if "*" in punctuation else self.of_type(self.registry.type_of(member))
        extents = [int(digits) for digits in re.findall(r"\[(\d+)\]", punctuation)]
        extents += [int(self.registry.constants[e.text or ""].attrib["value"]) for e in member.iterfind("enum")]
        return Layout(one.size * math.prod(extents), one.alignment)

    def of_aggregate(self, element: Element) -> Layout:
        size, alignment = 0, 1
        for part in map(self.of_member, members(element)):
            offset = 0 if element.get("category") == "union" else aligned(size, part.alignment)
            size, alignment = max(size, offset + part.size), max(alignment, part.alignment)
        return Layout(aligned(size, alignment), alignment)

    def of_type(self, name: str) -> Layout:
        if name in BYTES:
            return self.scalar(BYTES[name])
        element = self.registry.types[name]
        category, underlying = element.get("category"), element.findtext("type")
        if category in ("struct", "union"):
            return self.of_aggregate(element)
        if (name in POINTER_SIZED or category == "funcpointer" or underlying == "VK_DEFINE_HANDLE"
                or (category == "basetype" and "*" in "".join(element.itertext()))):
            return self.scalar(self.pointer_size)
        if category == "handle" or name in self.registry.wide_enums:
            return self.scalar(8)
        if category == "enum" or VIDEO_ENUM.fullmatch(name):
            return self.scalar(4)
        if category in ("basetype", "bitmask") and underlying:
            return self.of_type(underlying)
        raise UnknownLayout


def header(registry: Registry, version: str) -> str:
    abis = [Abi(registry, 8, 8), Abi(registry, 4, 8), Abi(registry, 4, 4)]
    lines = [PREAMBLE.format(version=version)]
    for number, name in registry.extending(set(registry.extenders)):
        if name in registry.provisional:
            continue
        try:
            sizes = ", ".join(str(abi.of_type(name).size) for abi in abis)
            lines.append(f"    {{{number}, {sizes}}},  // {name}")
        except UnknownLayout:
            lines.append(f"    // {number} {name} holds a type of another header.")
    return "\n".join([*lines, "};", "", "}  // namespace signalbox::generated", "// clang-format on", ""])
