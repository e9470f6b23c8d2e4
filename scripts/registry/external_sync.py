"""generated/external_sync.h: which objects each device-level command must have to itself."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from . import RegistryError
from .vk_xml import Registry, members, name_of, punctuation_of

KINDS = {"VkQueue": "queue", "VkFence": "fence", "VkSemaphore": "semaphore", "VkSwapchainKHR": "swapchain",
         "VkCommandPool": "command_pool", "VkCommandBuffer": "command_buffer", "VkEvent": "event",
         "VkQueryPool": "query_pool"}
DEVICE_LEVEL = {"VkDevice", "VkQueue", "VkCommandBuffer"}
INTERNAL_QUEUES = "VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT"

PREAMBLE = """\
// Made by scripts/generate from the Vulkan {version} registry. Do not edit.
#pragma once

#include <algorithm>
#include <span>
#include <string_view>

// clang-format off
namespace signalbox::generated {{

// `any` is an object whose type another member gives.
enum class SyncedKind {{ {kinds}, any }};

enum class SyncedWhen {{
    always,
    maybe,  // For a queue: unless it was created as internally synchronised.
}};

enum class SyncedHow {{
    named,    // The path leads to the object.
    implied,  // It leads to a device, for all of its queues, or to a command buffer, for its pool.
}};

// An object that no other thread may have in such a parameter during the call.
struct SyncedParameter {{
    std::string_view path;  // Such as "pPresentInfo->pSwapchains[]".
    SyncedKind kind;
    SyncedWhen when;
    SyncedHow how;
}};

struct SyncedCommand {{
    std::string_view name;
    std::span<const SyncedParameter> parameters;
}};
"""

ENDING = """\
}};

// For a name that is no device-level command, this does not compile.
consteval std::span<const SyncedParameter> externally_synchronised(std::string_view command) {{
    const SyncedCommand* found = std::ranges::lower_bound(synced_commands, command, {{}}, &SyncedCommand::name);
    if (found->name != command) throw "the Vulkan {version} registry has no such device-level command";
    return found->parameters;
}}

}}  // namespace signalbox::generated
// clang-format on
"""


def row(path: str, kind: str, maybe: bool, how: str = "named") -> str:
    return f'{{"{path}", SyncedKind::{kind}, SyncedWhen::{"maybe" if maybe else "always"}, SyncedHow::{how}}}'


def named(registry: Registry, owner: Element, prefix: str = "") -> Iterator[str]:
    for member in members(owner):
        declared, marked = registry.type_of(member), member.get("externsync", "")
        path = prefix + name_of(member) + ("[]" if "len" in member.attrib else "")
        inner = path + ("->" if "*" in punctuation_of(member) and "len" not in member.attrib else ".")
        kind = "any" if "objecttype" in member.attrib else KINDS.get(declared)
        if marked and kind:
            yield row(path, kind, marked.startswith("maybe"))
        elif declared in registry.structures and name_of(member) != "pNext":
            yield from named(registry, registry.structures[declared], inner)
            for _, extension in registry.extending({declared}):
                yield from named(registry, registry.structures[extension], f"{inner}pNext<{extension}>.")
            # The parameter may mark a member, in place of the structure.
            for field in members(registry.structures[declared]):
                kind = "any" if "objecttype" in field.attrib else KINDS.get(registry.type_of(field))
                if kind and inner + name_of(field) in marked.removeprefix("maybe:").split(","):
                    yield row(inner + name_of(field), kind, marked.startswith("maybe"))


def implied(name: str, command: Element) -> Iterator[str]:
    if name.startswith("vkCmd"):
        # The registry leaves this unsaid, since it holds for all recording.
        yield row("commandBuffer", "command_pool", False, "implied")
    for note in command.iterfind("implicitexternsyncparams/param"):
        text = note.text or ""
        kinds = [KINDS[word] for word in re.findall(r"sname:(\w+)", text) if word in KINDS]
        if not kinds:
            continue
        subject = (kinds, re.findall(r"pname:(\w+)", text))
        if subject not in ((["queue"], ["device"]), (["command_pool"], ["commandBuffer"])):
            raise RegistryError(f"{name} has an implicit parameter of a new form; teach {__file__}")
        yield row(subject[1][0], kinds[0], INTERNAL_QUEUES in text, "implied")


def header(registry: Registry, version: str) -> str:
    lists: dict[tuple[str, ...], str] = {}
    commands = []
    for name, command in sorted(registry.commands.items()):
        if registry.type_of(members(command)[0]) in DEVICE_LEVEL:
            rows = tuple(dict.fromkeys([*named(registry, command), *implied(name, command)]))
            parameters = "synced::" + lists.setdefault(rows, f"like_{name}") if rows else "{}"
            commands.append(f'    {{"{name}", {parameters}}},')
    lines = [PREAMBLE.format(version=version, kinds=", ".join(KINDS.values())),
             "// NOLINTBEGIN(readability-identifier-naming)", "namespace synced {"]
    for rows, name in lists.items():
        lines += [f"inline constexpr SyncedParameter {name}[] = {{", *(f"    {text}," for text in rows), "};"]
    return "\n".join([*lines, "}  // namespace synced", "// NOLINTEND(readability-identifier-naming)", "",
                      "// Every device-level command under each of its names, sorted.",
                      "inline constexpr SyncedCommand synced_commands[] = {", *commands,
                      ENDING.format(version=version)])
