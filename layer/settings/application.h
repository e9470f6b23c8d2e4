// The structures of VK_EXT_layer_settings, which is newer than the oldest headers that we build with.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

namespace signalbox {

inline constexpr uint32_t layer_settings_structure_type = 1000496000;

struct LayerSetting {
    enum class Type : uint32_t { bool32, int32, int64, uint32, uint64, float32, float64, string };
    const char* layer;
    const char* name;
    Type type;
    uint32_t value_count;
    const void* values;
};

struct LayerSettingsCreateInfo {
    uint32_t structure_type = layer_settings_structure_type;
    const void* next = nullptr;
    uint32_t setting_count = 0;
    const LayerSetting* settings = nullptr;
};

#ifdef VK_EXT_layer_settings
static_assert(layer_settings_structure_type == VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT);
static_assert(static_cast<uint32_t>(LayerSetting::Type::string) == VK_LAYER_SETTING_TYPE_STRING_EXT);
static_assert(sizeof(LayerSetting) == sizeof(VkLayerSettingEXT));
static_assert(sizeof(LayerSettingsCreateInfo) == sizeof(VkLayerSettingsCreateInfoEXT));
#endif

}  // namespace signalbox
