// The table behind vkGetInstanceProcAddr and vkGetDeviceProcAddr. Each file adds its own functions.
#pragma once

#include <vulkan/vulkan_core.h>

#include <map>
#include <string>

namespace signalbox::sim {

struct Function {
    PFN_vkVoidFunction pointer = nullptr;
    uint32_t version = 0;             // that a device needs,
    const char* extension = nullptr;  // or else this
};

// It takes only functions with Vulkan's calling convention.
class Functions {
public:
    template <typename Result, typename... Parameters>
    void core(const std::string& name, Result(VKAPI_PTR* function)(Parameters...),
              uint32_t version = VK_API_VERSION_1_0) {
        table_[name] = {reinterpret_cast<PFN_vkVoidFunction>(function), version, nullptr};
    }
    template <typename Result, typename... Parameters>
    void extension(const std::string& name, Result(VKAPI_PTR* function)(Parameters...), const char* extension) {
        table_[name] = {reinterpret_cast<PFN_vkVoidFunction>(function), 0, extension};
    }
    template <typename Result, typename... Parameters>
    void promoted(const std::string& name, Result(VKAPI_PTR* function)(Parameters...), uint32_t version,
                  const std::string& from, const char* source) {
        core(name, function, version);
        extension(name + from, function, source);
    }
    Function find(std::string_view name) const {
        const auto found = table_.find(name);
        return found == table_.end() ? Function{} : found->second;
    }

private:
    std::map<std::string, Function, std::less<>> table_;
};

void add_instance_functions(Functions& functions);
void add_surface_functions(Functions& functions);
void add_device_creation(Functions& functions);

void add_device_functions(Functions& functions);
void add_annotation_functions(Functions& functions);
void add_sync_functions(Functions& functions);
void add_external_functions(Functions& functions);
void add_submit_functions(Functions& functions);
void add_command_functions(Functions& functions);
void add_diagnostic_functions(Functions& functions);
void add_query_functions(Functions& functions);
void add_resource_functions(Functions& functions);
void add_swapchain_functions(Functions& functions);

}  // namespace signalbox::sim
