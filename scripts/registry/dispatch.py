"""generated/dispatch.h: the tables of the next layer's functions, with a member for each that the layer uses."""

import re
from dataclasses import dataclass

from .source import LayerSource
from .vk_xml import Registry, members

PREAMBLE = """\
// Made by scripts/generate from the Vulkan {version} registry. Do not edit.
//
// The next layer's functions. To add one, write its name without "vk" in the layer's source, and run scripts/generate.
// Each table's load() asks its argument for the functions, and says how the registry provides each one:
//   command(name)                      under one name
//   of_instance_extension(name)        a device function that an instance extension adds
//   promoted(name, alias, version...)  under `alias` in an extension, and under `name` since that version of Vulkan
//   either(name, alias)                by two extensions
#pragma once

#include <vulkan/vulkan_core.h>

#include "generated/newer.h"

// clang-format off
namespace signalbox::generated {{

// An instance function that may exist although it is invalid to call, as in Vulkan 1.0 without its extension.
template <class Function>
struct Promoted {{
    Function call = nullptr;
    bool enabled = false;
}};
"""

LEVELS = {"VkInstance": "Instance", "VkPhysicalDevice": "Instance",
          "VkDevice": "Device", "VkQueue": "Device", "VkCommandBuffer": "Device"}
# The loader hands these to a layer.
GIVEN = {"vkGetInstanceProcAddr", "vkGetDeviceProcAddr"}
VENDOR_SUFFIX = re.compile(r"[A-Z]{2,}$")


@dataclass(frozen=True)
class Member:
    declaration: str
    load: str


class Tables:
    def __init__(self, registry: Registry, source: LayerSource) -> None:
        self.registry = registry
        self.source = source

    def is_used(self, command: str) -> bool:
        return command.removeprefix("vk") in self.source.words and command not in GIVEN

    def type_of(self, command: str) -> str:
        return f"newer::PFN_{command}" if f"PFN_{command}" in self.source.newer else f"PFN_{command}"

    def plain(self, name: str, command: str, question: str) -> Member:
        kind = self.type_of(command)
        return Member(f"{kind} {name} = nullptr;", f"{name} = reinterpret_cast<{kind}>(next.{question});")

    def alone(self, level: str, command: str) -> Member:
        by_instance = level == "Device" and all(p.is_instance_extension for p in self.registry.providers[command])
        question = "of_instance_extension" if by_instance else "command"
        return self.plain(command.removeprefix("vk"), command, f'{question}("{command}")')

    def promoted(self, level: str, command: str, alias: str) -> Member:
        name = command.removeprefix("vk")
        major, minor = min(p.version for p in self.registry.providers[command])
        arguments = f'"{command}", "{alias}", VK_MAKE_API_VERSION(0, {major}, {minor}, 0)'
        if level == "Device":
            return self.plain(name, command, f"promoted({arguments})")
        extension = self.registry.providers[alias][0].name
        return Member(f"Promoted<{self.type_of(command)}> {name};",
                      f'next.promoted({name}, {arguments}, "{extension}");')

    def members_for(self, level: str, spellings: list[str]) -> list[Member]:
        """Give the members for one command, whose spellings are sorted by the number of their extension."""
        first, stem = spellings[0], VENDOR_SUFFIX.sub("", spellings[0])
        used = list(filter(self.is_used, spellings))
        if len(spellings) > 1 and used == [stem]:
            return [self.promoted(level, first, spellings[1])]
        found = [self.alone(level, command) for command in used]
        if len(spellings) > 1 and stem not in spellings and self.is_used(stem):
            found.append(self.plain(stem.removeprefix("vk"), first, f'either("{first}", "{spellings[1]}")'))
        return found

    def table(self, level: str) -> str:
        by_command: dict[int, list[str]] = {}
        for name, command in self.registry.commands.items():
            if LEVELS.get(self.registry.type_of(members(command)[0])) == level:
                by_command.setdefault(id(command), []).append(name)
        found = []
        for spellings in by_command.values():
            spellings.sort(key=lambda name: min(provider.number for provider in self.registry.providers[name]))
            found += self.members_for(level, spellings)
        return "\n".join([f"struct {level}Functions {{", *(f"    {member.declaration}" for member in found), "",
                          "    template <class Next>", "    void load(const Next& next) {",
                          *(f"        {member.load}" for member in found), "    }", "};", ""])


def header(registry: Registry, source: LayerSource, version: str) -> str:
    tables = Tables(registry, source)
    return "\n".join([PREAMBLE.format(version=version), tables.table("Instance"), tables.table("Device"),
                      "}  // namespace signalbox::generated", "// clang-format on", ""])
