#include "rules/proof.h"

#include "support/deadline.h"

namespace signalbox::rules {
namespace {

// A fence or a timeline value whose signal would show an operation to have finished.
struct Proof {
    const Operation* signaller;
    const Fence* fence;
    const Semaphore* timeline;
    uint64_t value;
};

// Those of the operation's own lane first, each lane from its oldest.
std::vector<Proof> proofs_of(const Model& model, const Operation& operation) {
    std::vector<Proof> proofs;
    if (operation.is_acquire()) return proofs;
    const auto add = [&](const Operation& later) {
        const bool follows = later.lane == operation.lane
                                 ? later.number >= operation.number && later.is_sparse() == operation.is_sparse()
                                 : later.clock[operation.lane->index] >= operation.position();
        if (!follows) return;
        if (later.fence && later.fence->operation() == &later)
            proofs.push_back({&later, later.fence.get(), nullptr, 0});
        for (const Use& signal : later.signals) {
            if (signal.timeline && !signal.semaphore->object.is_destroyed())
                proofs.push_back({&later, nullptr, signal.semaphore.get(), signal.value});
        }
    };
    for (const bool own : {true, false}) {
        for (const Lane* lane : model.lanes()) {
            if ((lane == operation.lane) != own) continue;
            for (size_t i = 0; i < lane->recent.size(); ++i) add(*lane->recent[i]);
            for (size_t i = 0; i < std::min(lane->held.size(), remembered_operations); ++i) add(*lane->held[i]);
        }
    }
    return proofs;
}

std::string describe_timeout(uint64_t nanoseconds) {
    if (nanoseconds == 0) return "at once, as its timeout was 0";
    if (nanoseconds == UINT32_MAX)
        return "after 4.3 s: its timeout was UINT32_MAX nanoseconds, and forever is UINT64_MAX";
    return concat("after ", nanoseconds < millisecond_ns ? concat(nanoseconds, " ns")
                                                         : describe_duration(nanoseconds / millisecond_ns));
}

std::string tell_of_timeout(Verdict& verdict, const std::string& subject, const TimedOut& wait, uint64_t timeout) {
    verdict.mention("that wait was made", wait.stack());
    return concat(" The last wait for ", subject, " returned VK_TIMEOUT ", describe_timeout(timeout),
                  ". Check the result of a wait.");
}

std::string timed_out_wait(Verdict& verdict, const std::vector<Proof>& proofs) {
    for (const Proof& proof : proofs) {
        const TimedOut& wait = proof.fence ? proof.fence->timed_out : proof.timeline->timed_out;
        const std::optional<uint64_t> timeout = wait.timeout();
        if (!timeout) continue;
        if (proof.fence) return tell_of_timeout(verdict, verdict.name(proof.fence->object), wait, *timeout);
        if (wait.value() >= proof.value)
            return tell_of_timeout(verdict, concat(verdict.name(proof.timeline->object), " >= ", wait.value()), wait,
                                   *timeout);
    }
    return {};
}

}  // namespace

std::string doubts(Verdict& verdict, const Model& model, const Operation& operation) {
    return timed_out_wait(verdict, proofs_of(model, operation)) + unknown_extensions(model.traits);
}

std::string doubts(Verdict& verdict, const Model& model, const Fence& in_use) {
    std::vector<Proof> proofs = proofs_of(model, *in_use.operation());
    proofs.insert(proofs.begin(), {in_use.operation(), &in_use, nullptr, 0});
    return timed_out_wait(verdict, proofs) + unknown_extensions(model.traits);
}

std::string advise_wait(Verdict& verdict, const Model& model, const Operation& operation) {
    const std::vector<Proof> proofs = proofs_of(model, operation);
    std::string advice =
        "No fence or timeline value follows that batch: submit it with one and wait for that, or idle the queue.";
    if (!proofs.empty()) {
        const Proof& proof = proofs.front();
        advice =
            concat("Wait first for ",
                   proof.fence ? concat("fence ", verdict.name(proof.fence->object))
                               : concat(verdict.name(proof.timeline->object), " >= ", proof.value),
                   ", which ", proof.signaller == &operation ? "that batch" : describe(*proof.signaller), " signals.");
    }
    return concat(advice, timed_out_wait(verdict, proofs), unknown_extensions(model.traits));
}

}  // namespace signalbox::rules
