// Hangs two steps from its cause: the thread waits for "shown", but what is missing is a signal of "decode".
#include <cstdlib>

#include "gpu.h"

static int show_frame(example::Gpu& gpu) {
    VkSemaphore decode = gpu.timeline("decode");
    VkSemaphore shown = gpu.timeline("shown");

    gpu.submit({.wait = {decode, 1}});
    gpu.submit({.signal = {shown, 1}});
    // Missing: gpu.signal({decode, 1});
    gpu.wait({shown, 1});
    return EXIT_SUCCESS;
}

int main() {
    example::name_thread("render");
    return example::run(show_frame);
}
