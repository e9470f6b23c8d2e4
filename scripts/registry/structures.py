"""generated/structures.h: structure types, chains and layouts, from vk.xml.

Everything is given by number and by mirror structure, so that the layer knows
structures that are newer than the headers it is built with.
"""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

from . import RegistryError
from .vk_xml import Registry, members, name_of, punctuation_of

# A held batch needs a deep copy of whatever extends these.
BATCHES = {"VkSubmitInfo", "VkSubmitInfo2", "VkBindSparseInfo",
           "VkCommandBufferSubmitInfo"}
# The rules check the chains of these.
CHAINS = ["VkSubmitInfo", "VkSubmitInfo2", "VkBindSparseInfo",
          "VkPresentInfoKHR", "VkSemaphoreCreateInfo", "VkFenceCreateInfo"]
SCALARS = {"uint8_t", "uint16_t", "uint32_t", "uint64_t", "int32_t", "int64_t",
           "size_t", "float"}

PREAMBLE = """\
// Made by scripts/generate from the Vulkan {version} registry. Do not edit.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

// clang-format off
namespace signalbox::generated {{

// A pointer member and the member that counts its elements, all in bytes.
// The pointer may be null whatever the count.
struct ArrayMember {{
    uint16_t pointer_offset, count_offset, count_size, element_size;
}};

struct StructureLayout {{
    int32_t type;
    uint16_t size;
    std::span<const ArrayMember> arrays;
}};
"""


@dataclass(frozen=True)
class Member:
    name: str
    type: str  # The C type in the mirror.
    count: str = ""  # For an array: the member that holds its length,
    element: str = ""  # and the C type of its elements.


def scalar_of(registry: Registry, name: str) -> str | None:
    """Give a C type of the same size and alignment, if there is one."""
    name = registry.resolve(name)
    if name in SCALARS:
        return name
    element = registry.types[name]
    category = element.get("category")
    underlying = element.findtext("type")
    if category == "enum":
        return "uint64_t" if name in registry.wide_enums else "int32_t"
    if category == "handle":
        return "void*" if underlying == "VK_DEFINE_HANDLE" else "uint64_t"
    if category in ("basetype", "bitmask") and underlying:
        return scalar_of(registry, underlying)
    return None


def mirror_member(registry: Registry, member: Element) -> Member | None:
    name = name_of(member)
    declared = registry.type_of(member)
    punctuation = punctuation_of(member)
    if name == "pNext":
        return Member(name, "const void*")
    if "[" in punctuation or ":" in punctuation:
        return None
    scalar = "uint8_t" if declared == "void" else scalar_of(registry, declared)
    if scalar is None:
        return None
    if "*" not in punctuation:
        return Member(name, scalar)
    count = member.get("len", "")
    if punctuation.count("*") > 1 or not count.isidentifier():
        return None
    return Member(name, "const void*", count, scalar)


def mirror(registry: Registry, name: str) -> list[Member] | None:
    """Give None for what copying flat arrays would not make whole."""
    mirrored = [mirror_member(registry, m) for m in members(registry.types[name])]
    return None if None in mirrored else [m for m in mirrored if m]


def mirror_lines(name: str, fields: list[Member]) -> list[str]:
    lines = [f"struct {name} {{"]
    lines += [f"    {field.type} {field.name};" for field in fields]
    lines += ["};"]
    arrays = [
        f"    {{offsetof({name}, {field.name}), "
        f"offsetof({name}, {field.count}),\n"
        f"     sizeof({name}::{field.count}), sizeof({field.element})}},"
        for field in fields if field.count]
    if arrays:
        lines += [f"inline constexpr ArrayMember {name}_arrays[] = {{",
                  *arrays, "};"]
    return lines + [""]


def layout_lines(registry: Registry) -> list[str]:
    mirrors, rows = [], []
    for number, full_name in registry.extending(BATCHES):
        fields = mirror(registry, full_name)
        if fields is None:
            rows.append(f"    // {number} {full_name} is not flat.")
            continue
        name = full_name.removeprefix("Vk")
        mirrors += mirror_lines(name, fields)
        has_arrays = any(field.count for field in fields)
        arrays = f"mirror::{name}_arrays" if has_arrays else "{}"
        rows.append(f"    {{{number}, sizeof(mirror::{name}), {arrays}}},")
    return [
        "// The compiler works out sizes and offsets from these.",
        "// NOLINTBEGIN(readability-identifier-naming)",
        "namespace mirror {", "", *mirrors, "}  // namespace mirror", "",
        "// What can be chained to a batch and copied, sorted by type.",
        "inline constexpr StructureLayout batch_structures[] = {",
        *rows, "};", ""]


def chain_lines(registry: Registry) -> list[str]:
    lines = ["// What may be chained to each structure, sorted."]
    for base in CHAINS:
        lines.append(f"inline constexpr int32_t extends_{base}[] = {{")
        lines += [f"    {number},  // {name}"
                  for number, name in registry.extending({base})]
        lines += ["};", ""]
    return lines + ["// NOLINTEND(readability-identifier-naming)", ""]


def known_type_lines(registry: Registry) -> list[str]:
    numbers = sorted(set(registry.numbers.values()))
    per_line = 9
    return [
        "// Every sType of the registry, sorted. Any other is taken as newer.",
        "inline constexpr int32_t known_structure_types[] = {",
        *("    " + " ".join(f"{n}," for n in numbers[at:at + per_line])
          for at in range(0, len(numbers), per_line)),
        "};", "",
        "// Every extension of the registry, sorted. Any other is taken as newer.",
        "inline constexpr std::string_view known_extensions[] = {",
        *(f'    "{name}",' for name in registry.extensions),
        "};", ""]


def header(registry: Registry, version: str) -> str:
    missing = sorted(BATCHES.union(CHAINS) - registry.types.keys())
    if missing:
        raise RegistryError(f"vk.xml does not define {missing[0]}")
    return "\n".join([
        PREAMBLE.format(version=version), *layout_lines(registry),
        *chain_lines(registry), *known_type_lines(registry),
        "}  // namespace signalbox::generated", "// clang-format on", ""])
