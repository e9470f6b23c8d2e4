// Hangs because a signal is queued behind its own wait, as happens when "graphics" and "transfer" turn out to be one
// VkQueue. No legal call can break this cycle, so the layer reports it at the second submit.
#include <cstdlib>

#include "gpu.h"

static int draw_then_upload(example::Gpu& gpu) {
    VkSemaphore upload = gpu.timeline("upload");

    gpu.submit({.wait = {upload, 1}});
    gpu.submit({.signal = {upload, 1}});
    example::check(vkQueueWaitIdle(gpu.queue()), "vkQueueWaitIdle");
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(draw_then_upload);
}
