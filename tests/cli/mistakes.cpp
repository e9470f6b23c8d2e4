// A Vulkan program that takes the steps that its arguments name, in order. The tests find lines by their comments.
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "gpu.h"

extern "C" void vendor_recycle(VkDevice device, VkQueue queue, VkFence fence);

namespace {

using example::Gpu;

// It keeps messages to itself, as the messengers of many programs do.
void add_messenger(Gpu& gpu, PFN_vkDebugUtilsMessengerCallbackEXT callback, void* data) {
    const VkDebugUtilsMessengerCreateInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
                                                  .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                                                                     VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                                                  .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
                                                  .pfnUserCallback = callback,
                                                  .pUserData = data};
    VkInstance instance = gpu.instance();
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(
        vkGetInstanceProcAddr(instance, "vkCreateDebugUtilsMessengerEXT"))(instance, &info, nullptr, &messenger);
    gpu.at_exit([instance, messenger] {
        reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(
            vkGetInstanceProcAddr(instance, "vkDestroyDebugUtilsMessengerEXT"))(instance, messenger, nullptr);
    });
}

VKAPI_ATTR VkBool32 VKAPI_CALL print_id(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                                        const VkDebugUtilsMessengerCallbackDataEXT* data, void*) {
    std::printf("heard %s\n", data->pMessageIdName);
    return VK_FALSE;
}

void use_vendor(Gpu& gpu) {
    for (int frame = 0; frame < 12; ++frame) vendor_recycle(gpu.device(), gpu.queue(), gpu.fence("theirs"));
}

void reset_early(Gpu& gpu) {
    VkFence fence = gpu.fence("ours");
    gpu.submit({.fence = fence});
    vkResetFences(gpu.device(), 1, &fence);  // Our own line.
    vkQueueWaitIdle(gpu.queue());
}

void wait_twice(Gpu& gpu) {
    VkSemaphore binary = gpu.semaphore("twice");
    gpu.try_wait({binary, 1}, 0);  // The first of two.
    gpu.try_wait({binary, 1}, 0);  // The second of two.
}

void wait_on_a_binary_semaphore(Gpu& gpu, const char* name, uint64_t times) {
    VkSemaphore binary = gpu.semaphore(name);
    for (uint64_t i = 0; i < times; ++i) gpu.try_wait({binary, 1}, 0);
}

// Calls itself `depth` times, and then waits for no fences. The digits of `path` choose the line of each call, so each
// path has a stack of its own.
constexpr uint64_t branches = 22;
VKAPI_ATTR VkResult VKAPI_CALL branch(VkDevice device, uint32_t count, const VkFence* fences, VkBool32 depth,
                                      uint64_t path) {
    const PFN_vkWaitForFences callee = depth == 0 ? vkWaitForFences : branch;
    const VkBool32 below = depth == 0 ? 0 : depth - 1;
    const uint64_t rest = path / branches;
    // clang-format off
    switch (path % branches) {
        case 0: return callee(device, count, fences, below, rest);  // The first branch.
        case 1: return callee(device, count, fences, below, rest);
        case 2: return callee(device, count, fences, below, rest);
        case 3: return callee(device, count, fences, below, rest);
        case 4: return callee(device, count, fences, below, rest);
        case 5: return callee(device, count, fences, below, rest);
        case 6: return callee(device, count, fences, below, rest);
        case 7: return callee(device, count, fences, below, rest);
        case 8: return callee(device, count, fences, below, rest);
        case 9: return callee(device, count, fences, below, rest);
        case 10: return callee(device, count, fences, below, rest);
        case 11: return callee(device, count, fences, below, rest);
        case 12: return callee(device, count, fences, below, rest);
        case 13: return callee(device, count, fences, below, rest);
        case 14: return callee(device, count, fences, below, rest);
        case 15: return callee(device, count, fences, below, rest);
        case 16: return callee(device, count, fences, below, rest);
        case 17: return callee(device, count, fences, below, rest);
        case 18: return callee(device, count, fences, below, rest);
        case 19: return callee(device, count, fences, below, rest);
        case 20: return callee(device, count, fences, below, rest);
        default: return callee(device, count, fences, below, rest);
    }
    // clang-format on
}

void wait_for_nothing(Gpu& gpu, uint64_t depth, uint64_t paths) {
    VkFence fence = gpu.fence("unused");
    // The outermost line changes last, since the three innermost make a place.
    constexpr uint64_t places = branches * branches * branches;
    for (uint64_t i = 0; i < paths; ++i)
        branch(gpu.device(), 0, &fence, static_cast<VkBool32>(depth), i % places * branches + i / places);
}

// It ends when it has been reported.
void stall(Gpu& gpu) {
    static std::pair<Gpu*, VkSemaphore> waited;
    waited = {&gpu, gpu.timeline("slow")};
    add_messenger(
        gpu,
        [](auto, auto, const VkDebugUtilsMessengerCallbackDataEXT* data, void*) -> VkBool32 {
            if (std::string_view(data->pMessageIdName).ends_with("missing-signal"))
                waited.first->signal({waited.second, 1});
            return VK_FALSE;
        },
        nullptr);
    gpu.wait({waited.second, 1});
}

void hang(Gpu& gpu) {
    gpu.try_wait({gpu.timeline("never"), 1}, example::forever);  // The line that hangs.
}

void finish_work(Gpu& gpu) {
    VkFence fence = gpu.fence("finished");
    gpu.submit({.fence = fence});
    gpu.wait(fence);
}

int take_steps(Gpu& gpu, std::span<char*> words) {
    size_t next = 0;
    const auto number = [&] { return std::strtoull(words[next++], nullptr, 10); };
    const std::map<std::string, std::function<void()>> steps = {
        {"messenger", [&] { add_messenger(gpu, print_id, nullptr); }},
        {"vendor", [&] { use_vendor(gpu); }},
        {"own", [&] { reset_early(gpu); }},
        {"twice", [&] { wait_twice(gpu); }},
        {"named", [&] { wait_on_a_binary_semaphore(gpu, words[next++], 1); }},
        {"flood", [&] { wait_on_a_binary_semaphore(gpu, "flood", number()); }},
        {"places", [&] { wait_for_nothing(gpu, 3, number()); }},
        {"deep", [&] { wait_for_nothing(gpu, number(), 1); }},
        {"stall", [&] { stall(gpu); }},
        {"hang", [&] { hang(gpu); }},
        {"submit", [&] { gpu.submit({.fence = gpu.fence("in flight")}); }},
        {"finish", [&] { finish_work(gpu); }},
        {"exit", [] { std::exit(0); }},
        {"crash", [] { std::raise(SIGKILL); }},
        {"ignore", [&] { next = words.size(); }},
    };
    while (next < words.size()) steps.at(words[next++])();
    return EXIT_SUCCESS;
}

}  // namespace

int main(int argc, char** argv) {
    std::setvbuf(stdout, nullptr, _IONBF, 0);
    return example::run([&](Gpu& gpu) { return take_steps(gpu, {argv + 1, argv + argc}); });
}
