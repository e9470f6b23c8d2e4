// One thing that the layer has to say. Rules, emulation and diagnosis make findings; the Reporter delivers them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string>
#include <vector>

namespace signalbox {

enum class Severity { info, warning, error };

struct ObjectRef {
    VkObjectType type = VK_OBJECT_TYPE_UNKNOWN;
    uint64_t handle = 0;
    std::string name;  // The application's debug name, byte for byte; may be empty.
};

struct Finding {
    std::string id;  // A VUID, or SIGNALBOX-<kind>.
    Severity severity = Severity::error;
    std::string text;  // May span lines. Names inside it have been through quoted().
    std::vector<ObjectRef> objects;
};

}  // namespace signalbox
