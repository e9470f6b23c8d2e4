// The opaque file descriptors that this process has exported from semaphores, so that an import can be checked against
// its exporter, on whichever device. Only the last few are known, and only while their semaphore lives. Takes its own
// lock.
#pragma once

#include <optional>

#include "model/semaphore.h"
#include "report/finding.h"

namespace signalbox {

struct Exporter {
    ObjectRef object;
    bool timeline;
    VkSemaphoreCreateFlags flags;
    Origin origin;
    uint64_t payload;
};

// Gives the payload a number, if it has none.
void remember_export(Semaphore& semaphore, int descriptor, const Origin& origin);
void forget_exports(const Semaphore& semaphore) noexcept;
std::optional<Exporter> find_exporter(int descriptor);

}  // namespace signalbox
