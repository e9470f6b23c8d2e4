// Hangs on a semaphore that is shared with another process, which never signals it. The layer cannot see that process,
// so it says where the signal has to come from and claims no deadlock. Needs a driver that exports semaphores.
#include <cstdlib>

#include "gpu.h"

static int wait_for_camera(example::Gpu& gpu) {
    constexpr auto handle_type = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
    const VkExportSemaphoreCreateInfo exportable{.sType = VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                                 .handleTypes = handle_type};
    VkSemaphore camera = gpu.semaphore("camera frame", &exportable);
    VkFence drawn = gpu.fence("drawn");

    const VkSemaphoreGetFdInfoKHR info{
        .sType = VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, .semaphore = camera, .handleType = handle_type};
    const auto get_fd =
        reinterpret_cast<PFN_vkGetSemaphoreFdKHR>(vkGetDeviceProcAddr(gpu.device(), "vkGetSemaphoreFdKHR"));
    int fd = -1;
    example::check(get_fd(gpu.device(), &info, &fd), "vkGetSemaphoreFdKHR");
    example::close_descriptor(fd);  // A real program would send it to the camera's process.

    gpu.submit({.wait = {camera}, .fence = drawn});
    example::check(vkWaitForFences(gpu.device(), 1, &drawn, VK_TRUE, example::forever), "vkWaitForFences");
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(wait_for_camera, {VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME});
}
