#include "emulation/findings.h"

#include "api/names.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox::emulation {
namespace {

std::string describe_batch(const Queue& queue, const QueuedBatch& batch) SIGNALBOX_REQUIRES(state_mutex) {
    const uint64_t number = batch.number != 0 ? batch.number : queue.batch_count;
    return concat(call_name(batch.call), ": VkQueue ", hex(handle_bits(queue.handle)), " submit #", number);
}

template <class Handle, class Text>
void report(State& state, StateLock& lock, const char* id, VkObjectType type, Handle object, Text text) noexcept
    SIGNALBOX_REQUIRES(state_mutex) {
    try {
        const Finding finding{id, Severity::error, text(), {{type, handle_bits(object), {}}}};
        lock.unlocked([&] { state.reporter.report(finding); });
    } catch (const std::bad_alloc&) {
        // Only a message was lost.
    }
}

}  // namespace

void report_failed_submit(State& state, StateLock& lock, const Queue& queue, VkResult result) noexcept {
    report(state, lock, "SIGNALBOX-emulation-submit-failed", VK_OBJECT_TYPE_QUEUE, queue.handle,
           [&]() SIGNALBOX_REQUIRES(state_mutex) {
               return concat(describe_batch(queue, *queue.backlog.front()), " was accepted, but the driver answered ",
                             result_name(result), " when the emulation passed it on. The call can no longer fail, ",
                             "so the device is lost: destroy it and create another.");
           });
}

void report_missing_signal(State& state, StateLock& lock, const char* call, VkSemaphore binary,
                           const char* outcome) noexcept {
    report(state, lock, "SIGNALBOX-emulation-signal-missing", VK_OBJECT_TYPE_SEMAPHORE, binary, [&] {
        return concat(call, ": the signal of VkSemaphore ", hex(handle_bits(binary)),
                      " is held behind a timeline value that nothing has signalled for a second, so ", outcome,
                      ". Submit every signal that a binary semaphore depends on before waiting for it.");
    });
}

void report_held_work_destroyed(State& state, StateLock& lock, size_t batches) noexcept {
    report(state, lock, "SIGNALBOX-emulation-held-work-destroyed", VK_OBJECT_TYPE_DEVICE, state.vk.device, [&] {
        return concat("vkDestroyDevice: ", batches, batches == 1 ? " batch is" : " batches are",
                      " still held, waiting for signals that never came, and will never run. Signal what "
                      "they wait for and call vkDeviceWaitIdle before destroying the device.");
    });
}

void drop_borrowed_structures(State& state, StateLock& lock, Queue& queue, uint64_t first, uint64_t last) noexcept {
    std::string list;
    for (size_t i = queue.backlog.size(); i > 0; --i) {
        QueuedBatch& batch = *queue.backlog[i - 1];
        if (batch.number == 0 || batch.number > last) continue;
        if (batch.number < first) break;
        try {
            for (const QueuedBatch::Borrowed& structure : batch.borrowed) {
                list += concat(describe_batch(queue, batch), " has sType ", static_cast<int32_t>(structure.type),
                               " in a pNext chain. ");
            }
        } catch (const std::bad_alloc&) {
            // The message is shorter; the structures must go all the same.
        }
        batch.drop_borrowed();
    }
    if (list.empty()) return;
    report(state, lock, "SIGNALBOX-emulation-unknown-structure", VK_OBJECT_TYPE_QUEUE, queue.handle, [&] {
        return list +
               "The emulation must hold that work back and does not know how to copy such a structure, so the driver "
               "will not get it. Submit the batch after the signals that it waits for, or leave the structure out.";
    });
}

}  // namespace signalbox::emulation
