// A window whose compositor hands each buffer straight back, with the sync file that it came with. So an acquire
// returns at once, and its semaphore and fence wait for the image's last present.
#include <system/window.h>

#include <cstdarg>
#include <deque>

#include "hal.h"

namespace signalbox::hal {
namespace {

constexpr int side = 16;

struct Window : ANativeWindow {
    struct FreeBuffer {
        ANativeWindowBuffer* buffer;
        int sync_file;
    };

    void replace_buffers(size_t count) {
        for (const FreeBuffer& old : free_buffers) {
            if (old.sync_file >= 0) close(old.sync_file);
        }
        free_buffers.clear();
        while (free_buffers.size() < count) {
            ANativeWindowBuffer& buffer = buffers.emplace_back();
            buffer.width = buffer.height = buffer.stride = side;
            free_buffers.push_back({&buffer, -1});
        }
    }

    std::deque<ANativeWindowBuffer> buffers;
    std::deque<FreeBuffer> free_buffers;
};

int answer_query(const ANativeWindow* /*window*/, int what, int* value) {
    const std::map<int, int> answers{{NATIVE_WINDOW_DEFAULT_WIDTH, side},
                                     {NATIVE_WINDOW_DEFAULT_HEIGHT, side},
                                     {NATIVE_WINDOW_FORMAT, HAL_PIXEL_FORMAT_RGBA_8888},
                                     {NATIVE_WINDOW_MAX_BUFFER_COUNT, 64},
                                     {NATIVE_WINDOW_MIN_UNDEQUEUED_BUFFERS, 1}};
    *value = answers.contains(what) ? answers.at(what) : 0;
    return 0;
}

int carry_out(ANativeWindow* handle, int operation, ...) {  // NOLINT(cert-dcl50-cpp): Android's interface.
    auto& window = *static_cast<Window*>(handle);
    va_list arguments;
    va_start(arguments, operation);
    if (operation == NATIVE_WINDOW_SET_BUFFER_COUNT) window.replace_buffers(va_arg(arguments, size_t));
    if (operation == NATIVE_WINDOW_API_DISCONNECT) window.replace_buffers(0);
    if (operation == NATIVE_WINDOW_GET_CONSUMER_USAGE64) *va_arg(arguments, uint64_t*) = 0;
    va_end(arguments);
    return 0;
}

int take_buffer(ANativeWindow* handle, ANativeWindowBuffer** buffer, int* sync_file) {
    auto& free_buffers = static_cast<Window*>(handle)->free_buffers;
    if (free_buffers.empty()) return -EBUSY;
    *buffer = free_buffers.front().buffer;
    *sync_file = free_buffers.front().sync_file;
    free_buffers.pop_front();
    return 0;
}

int give_buffer_back(ANativeWindow* handle, ANativeWindowBuffer* buffer, int sync_file) {
    static_cast<Window*>(handle)->free_buffers.push_back({buffer, sync_file});
    return 0;
}

}  // namespace

ANativeWindow* new_window() {
    auto* window = new Window;
    window->setSwapInterval = [](ANativeWindow* /*window*/, int /*interval*/) { return 0; };
    window->query = answer_query;
    window->perform = carry_out;
    window->dequeueBuffer = take_buffer;
    window->queueBuffer = window->cancelBuffer = give_buffer_back;
    return window;
}

}  // namespace signalbox::hal
