#include "model/exports.h"

#include <list>

#include "model/describe.h"
#include "os/open_file.h"
#include "os/process.h"

namespace signalbox {
namespace {

struct Export {
    Export(const Semaphore& source, int descriptor, Exporter described)
        : semaphore(&source), file(descriptor), exporter(std::move(described)) {}

    const Semaphore* semaphore;
    OpenFile file;
    Exporter exporter;
};

// Newest first. Never destroyed: other threads may still be in the layer at exit. Under fork_safe_mutex().
std::list<Export>& exports() {
    static auto* list = new std::list<Export>;
    return *list;
}

}  // namespace

void remember_export(Semaphore& semaphore, int descriptor, const Origin& origin) {
    constexpr size_t most_exports = 32;  // Each may keep a descriptor open.
    static std::atomic<uint64_t> payloads{0};
    if (semaphore.sharing().payload == 0) semaphore.name_payload(++payloads);
    Exporter exporter{reference(semaphore.object), semaphore.is_timeline(), semaphore.flags(), origin,
                      semaphore.sharing().payload};
    const std::lock_guard lock(fork_safe_mutex());
    exports().emplace_front(semaphore, descriptor, std::move(exporter));
    if (exports().size() > most_exports) exports().pop_back();
}

void forget_exports(const Semaphore& semaphore) noexcept {
    const std::lock_guard lock(fork_safe_mutex());
    exports().remove_if([&](const Export& known) { return known.semaphore == &semaphore; });
}

std::optional<Exporter> find_exporter(int descriptor) {
    const std::lock_guard lock(fork_safe_mutex());
    const auto found = std::ranges::find_if(exports(), [&](const Export& known) { return known.file.is(descriptor); });
    return found == exports().end() ? std::nullopt : std::optional(found->exporter);
}

}  // namespace signalbox
