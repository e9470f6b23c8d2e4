// A thread of the layer's own.
#pragma once

#include <functional>
#include <memory>
#include <thread>

namespace signalbox {

#ifdef _WIN32
// A thread neither begins nor ends while another holds the loader lock, and a program may destroy its device from
// DllMain. So join() waits for the body alone, and runs it itself if the thread has not begun.
class LayerThread {
public:
    LayerThread() = default;
    LayerThread(const char* name, std::function<void()> body);

    bool joinable() const { return run_ != nullptr; }
    void join();

private:
    struct Run;
    std::shared_ptr<Run> run_;
};
#else
using LayerThread = std::thread;
#endif

// Starts a named thread that takes none of the application's signals. It takes the main thread's priority and
// processors, as far as the system allows, and not its starter's. Not joinable if the system refused it.
LayerThread start_layer_thread(const char* name, std::function<void()> body) noexcept;

}  // namespace signalbox
