#include "objects.h"

#include "os/system.h"

namespace signalbox::sim {

void Signal::complete(const Past& before) {
    done = true;
    past = before;
    if (sync_fd_peer >= 0) close_handle(sync_fd_peer);
    sync_fd_peer = -1;
}

void Payload::raise(uint64_t to, const Past& before, bool recording) {
    value = std::max(value, to);
    if (recording) history[to] = before;
}

Past Payload::past_at(uint64_t reached) const {
    const auto first = history.lower_bound(reached);
    return first == history.end() ? Past{} : first->second;
}

}  // namespace signalbox::sim
