// Creating, finding and destroying the model's objects.
#include "model/describe.h"
#include "model/model.h"
#include "os/process.h"
#include "os/threads.h"

namespace signalbox {
namespace {

// Never destroyed: other threads may still be in the layer while the process exits. Under fork_safe_mutex().
std::vector<const Model*>& all_models() {
    static auto* models = new std::vector<const Model*>;
    return *models;
}

}  // namespace

Model::Model(const DeviceTraits& traits, bool pedantic, TraceSink* trace)
    : traits_(traits), pedantic_(pedantic), trace_(trace), queues_(traits.queues.size()) {
    device_.handle = handle_bits(traits.handle);
    for (uint32_t index = 0; index < queues_.size(); ++index) {
        Queue& queue = queues_[index];
        queue.traits = traits.queues[index];
        queue.index = index;
        queue.object.handle = handle_bits(queue.traits.handle);
        for (Lane* lane : {&queue.submits, &queue.presents}) {
            lane->queue = &queue;
            lane->index = static_cast<uint32_t>(lanes_.size());
            lanes_.push_back(lane);
        }
    }
    observed_.reset(lanes_.size());
    scratch_clock_.reset(lanes_.size());
    scratch_stack_.reserve(lanes_.size() + 1);
    const std::lock_guard lock(fork_safe_mutex());
    all_models().push_back(this);
}

Model::~Model() {
    {
        const std::lock_guard lock(fork_safe_mutex());
        std::erase(all_models(), this);
    }
    catch_up();
    // Or a long chain of held work would be freed by recursion.
    for (Lane* lane : lanes_) {
        for (size_t i = 0; i < lane->held.size(); ++i) {
            lane->held[i]->waits.clear();
            lane->held[i]->signals.clear();
        }
    }
    swapchains_.clear();
    queues_.clear();
    semaphores_.for_each([](Semaphore& semaphore) { Ref<Semaphore>::adopt(&semaphore)->drop_operations(); });
    fences_.for_each([](Fence& fence) { Ref<Fence>::adopt(&fence)->drop_operations(); });
}

void Model::enrol(Object& object, uint64_t handle, bool has_allocator) {
    object.handle = handle;
    object.serial = ++last_serial_;
    object.creator = remembered_thread_id();
    object.has_allocator = has_allocator;
    object.destroyed = false;
}

Semaphore& Model::add_semaphore(VkSemaphore handle, bool has_allocator, std::optional<uint64_t> initial_value) {
    if (Semaphore* stale = semaphore(handle)) remove(*stale);
    Ref<Semaphore> added = semaphore_pool_.take();
    enrol(added->object, handle_bits(handle), has_allocator);
    added->timeline = initial_value.has_value();
    added->reached = initial_value.value_or(0);
    semaphores_.insert(handle, added.get());
    if (trace_ && initial_value)
        trace_->value_seen({TracedPoint::Kind::timeline, handle_bits(handle), {}, *initial_value});
    return *added.release();
}

Fence& Model::add_fence(VkFence handle, bool has_allocator, bool signalled, const Origin& origin) {
    if (Fence* stale = fence(handle)) remove(*stale);
    Ref<Fence> added = fence_pool_.take();
    enrol(added->object, handle_bits(handle), has_allocator);
    added->seen = signalled;
    added->reset_by = origin;
    fences_.insert(handle, added.get());
    return *added.release();
}

void Model::bury(Object& object) noexcept {
    constexpr size_t most_graves = 256;
    object.destroyed = true;
    if (trace_) trace_->object_destroyed(object.handle);
    try {
        const std::lock_guard lock(graves_mutex_);
        graves_.push_front({reference(object), remembered_thread_id()});
        if (graves_.size() > most_graves) graves_.pop_back();
    } catch (const std::bad_alloc&) {
        // A later use of the handle is then reported as unknown rather than as destroyed.
    }
}

void Model::remove(Semaphore& semaphore) noexcept {
    const Ref<Semaphore> last = Ref<Semaphore>::adopt(semaphores_.erase(semaphore.object.handle));
    bury(semaphore.object);
    semaphore.drop_operations();
}

void Model::remove(Fence& fence) noexcept {
    const Ref<Fence> last = Ref<Fence>::adopt(fences_.erase(fence.object.handle));
    bury(fence.object);
    fence.drop_operations();
}

void Model::reset(Fence& fence, const Origin& origin) noexcept {
    fence.seen = false;
    if (fence.operation) fence.use_before_reset = std::exchange(fence.operation, nullptr);
    fence.sharing.temporary = 0;
    fence.failed_acquire = VK_SUCCESS;
    fence.reset_by = origin;
    fence.reset_epoch = reset_epoch_.load(std::memory_order_relaxed) + 1;
    reset_epoch_.store(fence.reset_epoch, std::memory_order_release);
}

Object* Model::find_object(VkObjectType type, uint64_t handle) {
    const auto object_of = [](auto* found) { return found ? &found->object : nullptr; };
    switch (type) {
        case VK_OBJECT_TYPE_SEMAPHORE:
            return object_of(semaphore(handle));
        case VK_OBJECT_TYPE_FENCE:
            return object_of(fence(handle));
        case VK_OBJECT_TYPE_SWAPCHAIN_KHR:
            return object_of(swapchain(handle));
        case VK_OBJECT_TYPE_DEVICE:
            return &device_;
        case VK_OBJECT_TYPE_QUEUE:
            for (Queue& queue : queues_) {
                if (queue.object.handle == handle) return &queue.object;
            }
            return nullptr;
        default:
            return nullptr;
    }
}

std::vector<const Object*> Model::live_objects() const {
    std::vector<const Object*> objects;
    semaphores_.for_each([&](const Semaphore& semaphore) { objects.push_back(&semaphore.object); });
    fences_.for_each([&](const Fence& fence) { objects.push_back(&fence.object); });
    std::ranges::sort(objects, {}, &Object::serial);
    return objects;
}

Whereabouts Model::whereabouts(VkObjectType type, uint64_t handle) const {
    {
        // A driver may have given a destroyed object's handle to a live one, so the living come first.
        const std::lock_guard lock(fork_safe_mutex());
        for (const Model* other : all_models()) {
            const Semaphore* semaphore = type == VK_OBJECT_TYPE_SEMAPHORE ? other->semaphore(handle) : nullptr;
            const Fence* fence = type == VK_OBJECT_TYPE_FENCE ? other->fence(handle) : nullptr;
            if (other == this || (!semaphore && !fence)) continue;
            return {Whereabouts::Kind::other_device, reference(semaphore ? semaphore->object : fence->object), 0,
                    other->device_.handle};
        }
    }
    const std::lock_guard lock(graves_mutex_);
    for (const Grave& grave : graves_) {
        if (grave.object.type == type && grave.object.handle == handle) {
            return {Whereabouts::Kind::destroyed, grave.object, grave.destroyer};
        }
    }
    return {Whereabouts::Kind::unknown, {type, handle, {}}};
}

}  // namespace signalbox
