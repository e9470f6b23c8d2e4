#include "model/exports.h"

#include <list>

#include "model/describe.h"
#include "os/open_file.h"
#include "os/process.h"

namespace signalbox {
namespace {

struct Export {
    Export(const Semaphore& source, const ExternalHandle& handle, Exporter described)
        : semaphore(&source),
          kind(handle.kind),
          number(handle.number),
          name(handle.name),
          exporter(std::move(described)) {
        if (kind == ExternalHandle::Kind::kernel) file.emplace(number);
    }

    bool is(const ExternalHandle& handle) const {
        return handle.kind == kind && (file ? file->is(handle.number) : handle.number == number && handle.name == name);
    }

    const Semaphore* semaphore;
    ExternalHandle::Kind kind;
    int number;
    std::wstring name;
    std::optional<OpenFile> file;
    Exporter exporter;
};

// Newest first. Never destroyed: other threads may still be in the layer at exit.
std::list<Export>& exports() SIGNALBOX_REQUIRES(fork_safe_mutex()) {
    static auto* list = new std::list<Export>;
    return *list;
}

}  // namespace

void remember_export(Semaphore& semaphore, const ExternalHandle& handle, const Origin& origin) {
    constexpr size_t most_exports = 32;  // Each may keep a handle open.
    static std::atomic<uint64_t> payloads{0};
    if (semaphore.sharing().payload == 0) semaphore.name_payload(++payloads);
    Exporter exporter{
        reference(semaphore.object), semaphore.is_timeline(), semaphore.flags(), semaphore.sharing().exportable, origin,
        semaphore.sharing().payload};
    const Lock lock(fork_safe_mutex());
    exports().emplace_front(semaphore, handle, std::move(exporter));
    if (exports().size() > most_exports) exports().pop_back();
}

void forget_exports(const Semaphore& semaphore) noexcept {
    const Lock lock(fork_safe_mutex());
    exports().remove_if([&](const Export& known) { return known.semaphore == &semaphore; });
}

std::optional<Exporter> find_exporter(const ExternalHandle& handle) {
    const Lock lock(fork_safe_mutex());
    const auto found = std::ranges::find_if(exports(), [&](const Export& known) { return known.is(handle); });
    return found == exports().end() ? std::nullopt : std::optional(found->exporter);
}

}  // namespace signalbox
