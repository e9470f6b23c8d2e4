// The handles and names that this process has given the payloads of semaphores, so that an import can be checked
// against its exporter, on whichever device. Only the last few are known, and only while their semaphore has that
// payload. Takes its own lock.
#pragma once

#include <optional>

#include "api/transfer.h"
#include "model/semaphore.h"
#include "report/finding.h"

namespace signalbox {

struct Exporter {
    ObjectRef object;
    bool timeline;
    VkSemaphoreCreateFlags flags;
    VkFlags exportable;
    Origin origin;
    uint64_t payload;
};

// Gives the payload a number, if it has none.
void remember_export(Semaphore& semaphore, const ExternalHandle& handle, const Origin& origin);
void forget_exports(const Semaphore& semaphore) noexcept;
std::optional<Exporter> find_exporter(const ExternalHandle& handle);

}  // namespace signalbox
