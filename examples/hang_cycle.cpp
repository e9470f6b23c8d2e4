// Hangs in a cycle that is not a proven deadlock: a host signal of 1 would be legal and would break it. So the layer
// says nothing at the submit, and reports the cycle once a thread has stalled on it.
#include <cstdlib>

#include "gpu.h"

static int draw_then_upload(example::Gpu& gpu) {
    VkSemaphore upload = gpu.timeline("upload");

    gpu.submit({.wait = {upload, 1}});
    gpu.submit({.signal = {upload, 2}});
    gpu.wait({upload, 2});
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(draw_then_upload);
}
