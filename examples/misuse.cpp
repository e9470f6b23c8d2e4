// A host wait on a binary semaphore, which only timelines allow. A driver may do anything with this call, so the layer
// reports it and keeps it from the driver.
#include <cstdio>
#include <cstdlib>

#include "gpu.h"

static int wait_on_binary_semaphore(example::Gpu& gpu) {
    VkSemaphore image_ready = gpu.semaphore("image ready");

    const VkResult result = gpu.try_wait({image_ready, 1}, 0);

    if (result != VK_ERROR_VALIDATION_FAILED_EXT) {
        std::printf("The wrong call reached the driver, which returned %d. Is the layer on?\n", result);
        return EXIT_FAILURE;
    }
    std::puts("The wrong call was refused with VK_ERROR_VALIDATION_FAILED_EXT.");
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(wait_on_binary_semaphore);
}
