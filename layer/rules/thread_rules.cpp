#include "rules/thread_rules.h"

#include "os/threads.h"

namespace signalbox::rules {
namespace {

const char* advice_for(VkObjectType type) {
    switch (type) {
        case VK_OBJECT_TYPE_QUEUE:
            return "Hold one mutex around every call on this queue, and around vkDeviceWaitIdle, or give each thread "
                   "its own queue.";
        case VK_OBJECT_TYPE_COMMAND_POOL:
            return "A pool and all of its command buffers belong to one thread at a time. Give each thread its own "
                   "pool.";
        default:
            return "Let that call return first: join its thread, or hold one mutex around both calls.";
    }
}

}  // namespace

// The specification has no VUIDs for this. The IDs are those of the Khronos validation layer.
void report_overlap(Verdict& verdict, const Object& object, const std::string& subject, const ThreadedCall& call,
                    bool waiting, const Claimant& other) {
    const std::string other_thread = describe_thread(other.thread);
    verdict.mention(concat(other_thread, " made its call"), other.stack);
    verdict.error(waiting ? "UNASSIGNED-Threading-MultipleThreads-Read" : "UNASSIGNED-Threading-MultipleThreads-Write",
                  concat(describe_thread(remembered_thread_id()), " calls ", call.name, " with ", subject, " while ",
                         other_thread, " is inside ", other.call->name, " with it, and these calls must not overlap. ",
                         advice_for(object.object_type)),
                  {reference(object)});
}

}  // namespace signalbox::rules
