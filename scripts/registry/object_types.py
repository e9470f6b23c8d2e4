"""generated/object_types.h: the names of each VkObjectType, and its value in VK_EXT_debug_report."""

import re

from .vk_xml import Registry

PREAMBLE = """\
// Made by scripts/generate from the Vulkan {version} registry. Do not edit.
#pragma once

#include <cstdint>

// clang-format off
namespace signalbox::generated {{

struct ObjectType {{
    const char* handle;
    const char* kind;
    int32_t debug_report_type;
}};

constexpr ObjectType object_type(int32_t type) {{
    switch (type) {{"""

END = """\
        default: return {"unknown", "object", 0};
    }
}

}  // namespace signalbox::generated
// clang-format on
"""


def header(registry: Registry, version: str) -> str:
    rows = {}
    for name, handle in registry.types.items():
        enumerator = handle.get("objtypeenum", "")
        if enumerator not in registry.enumerators:
            continue
        kind = " ".join(re.findall(r"[A-Z][a-z]+", name.removeprefix("Vk"))).lower()
        # Where the enumerator itself ends in _EXT, some names of VK_EXT_debug_report have that ending only once.
        stem = enumerator.replace("VK_", "VK_DEBUG_REPORT_", 1)
        spellings = [spelling for spelling in (f"{stem}_EXT", stem) if spelling in registry.enumerators]
        reported = registry.enumerators[spellings[0]][1] if spellings else 0
        rows[registry.enumerators[enumerator][1]] = f'{{"{name}", "{kind}", {reported}}}'
    return "\n".join([PREAMBLE.format(version=version),
                      *(f"        case {number}: return {row};" for number, row in sorted(rows.items())), END])
