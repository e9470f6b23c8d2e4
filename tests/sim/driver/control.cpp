#include "control.h"

#include <utility>

#include "commands.h"

namespace signalbox::sim {
namespace {

// Holds the lock, and on leaving wakes whatever the change has freed.
struct Change {
    Lock lock = lock_driver();
    ~Change() { state_changed(); }
};

Deadline patience_of(const World& world) {
    return std::chrono::steady_clock::now() + world.options.patience;
}

bool await(const World& world, const Condition& condition) {
    Lock lock = lock_driver();
    return sleep_until(lock, condition, patience_of(world));
}

uint64_t count_calls(const World& world, std::string_view name) {
    if (name.empty()) return world.all_calls;
    const auto found = world.calls.find(name);
    return found == world.calls.end() ? 0 : found->second;
}

std::vector<Runner*> runners_of(const World& world) {
    std::vector<Runner*> runners;
    for (const Device* device : world.devices) {
        for (const auto& queue : device->queues) runners.insert(runners.end(), {&queue->submits, &queue->sparse});
    }
    return runners;
}

void advance_presentation(const World& world) {
    for (Device* device : world.devices) device->advance_presentation();
}

}  // namespace

const char* manifest_path() {
    return SIGNALBOX_SIM_MANIFEST;
}

Driver::Driver(Options options) : world_(std::make_shared<World>(std::move(options))) {
    const Lock lock = lock_driver();
    watched_worlds().push_back(world_);
}

Driver::~Driver() {
    release_all();
    const Lock lock = lock_driver();
    world_->watched = false;
    world_->hook.reset();
    std::erase(watched_worlds(), world_);
}

void Driver::mark(VkCommandBuffer commands, uint32_t marker) {
    Recording(commands, "mark").add({.marker = marker});
}

void Driver::call_back(VkCommandBuffer commands, std::function<void()> callback) {
    Recording(commands, "call_back").add({.action = std::move(callback)});
}

void Driver::pause(VkQueue queue, Lane lane) {
    const Change change;
    Dispatchable<Queue>::of(queue).runner(lane).paused = true;
}

void Driver::resume(VkQueue queue, Lane lane) {
    const Change change;
    Dispatchable<Queue>::of(queue).runner(lane).paused = false;
}

void Driver::hold_fences(VkQueue queue, bool hold) {
    const Change change;
    Queue& target = Dispatchable<Queue>::of(queue);
    target.submits.fences_held = target.sparse.fences_held = hold;
}

VkDisplayKHR Driver::display() const {
    return from_bits<VkDisplayKHR>(display_handle);
}

bool Driver::step(VkQueue queue, Lane lane) {
    Lock lock = lock_driver();
    return Dispatchable<Queue>::of(queue).runner(lane).step(lock, patience_of(*world_));
}

void Driver::hold_marker(uint32_t marker, uint32_t passes) {
    const Change change;
    world_->held_markers[marker] = passes;
}

void Driver::release_marker(uint32_t marker) {
    const Change change;
    world_->held_markers.erase(marker);
}

void Driver::release_all() {
    const Change change;
    world_->held_markers.clear();
    world_->acquires_held = world_->presents_held = false;
    for (Runner* runner : runners_of(*world_)) runner->paused = runner->fences_held = false;
    advance_presentation(*world_);
}

void Driver::script_acquire(VkResult result, std::optional<uint32_t> image) {
    const Change change;
    world_->acquire_script.push_back({result, image});
}

void Driver::script_present(VkResult result) {
    const Change change;
    world_->present_script.push_back(result);
}

void Driver::script_counter(uint64_t value) {
    const Change change;
    world_->counter_script = value;
}

void Driver::hold_acquires(bool hold) {
    const Change change;
    world_->acquires_held = hold;
    advance_presentation(*world_);
}

void Driver::hold_presents(bool hold) {
    const Change change;
    world_->presents_held = hold;
    advance_presentation(*world_);
}

void Driver::fire_display_events() {
    const Change change;
    for (Device* device : world_->devices) {
        for (const SignalPtr& event : device->display_events) event->complete({});
        device->display_events.clear();
    }
}

void Driver::fail_call(std::string_view name, uint64_t nth, VkResult result) {
    const Change change;
    world_->failure = {std::string(name), std::max<uint64_t>(nth, 1), result};
    world_->failed_call.reset();
}

std::optional<std::string> Driver::failed_call() const {
    const Lock lock = lock_driver();
    return world_->failed_call;
}

void Driver::cancel_failure() {
    const Change change;
    world_->failure.reset();
}

void Driver::lose_device() {
    const Change change;
    for (Device* device : world_->devices) device->lost = true;
}

bool Driver::end_hang(VkQueue queue, Recovery recovery) {
    Lock lock = lock_driver();
    return Dispatchable<Queue>::of(queue).submits.end_hang(lock, recovery, patience_of(*world_));
}

void Driver::on_call(std::function<void(std::string_view)> hook) {
    const Change change;
    world_->hook = hook ? std::make_shared<decltype(hook)>(std::move(hook)) : nullptr;
}

bool Driver::wait_for_marker(uint32_t marker) {
    return await(*world_, [&] { return world_->marker_runs.contains(marker); });
}

bool Driver::wait_for_held_marker(uint32_t marker) {
    return await(*world_, [&] { return world_->stopped_at.contains(marker); });
}

bool Driver::wait_for_batches(VkQueue queue, uint64_t given) {
    return await(*world_, [&] { return Dispatchable<Queue>::of(queue).batches_given >= given; });
}

bool Driver::wait_for_calls(std::string_view name, uint64_t count) {
    return await(*world_, [&] { return count_calls(*world_, name) >= count; });
}

bool Driver::wait_for_blocked_threads(size_t count) {
    return await(*world_, [&] { return world_->blocked_threads >= count; });
}

bool Driver::wait_until_settled() {
    return await(*world_, [&] {
        const auto runners = runners_of(*world_);
        return std::all_of(runners.begin(), runners.end(), std::mem_fn(&Runner::settled));
    });
}

bool Driver::wait_until(const std::function<bool()>& condition) {
    const Deadline deadline = patience_of(*world_);
    Lock lock = lock_driver();
    while (true) {
        const uint64_t seen = state_changes();
        lock.unlock();
        if (condition()) return true;
        lock.lock();
        const Condition changed = [seen] { return state_changes() != seen; };
        if (std::chrono::steady_clock::now() >= deadline || !sleep_until(lock, changed, deadline)) return false;
    }
}

std::vector<Batch> Driver::batches(VkQueue queue) const {
    const Lock lock = lock_driver();
    std::vector<Batch> found;
    std::copy_if(world_->batches.begin(), world_->batches.end(), std::back_inserter(found),
                 [&](const Batch& batch) { return queue == VK_NULL_HANDLE || batch.queue == queue; });
    return found;
}

std::vector<uint32_t> Driver::markers() const {
    const Lock lock = lock_driver();
    return world_->markers;
}

bool Driver::has_run(uint32_t marker) const {
    const Lock lock = lock_driver();
    return world_->marker_runs.contains(marker);
}

bool Driver::ordered(uint32_t earlier, uint32_t later) const {
    const Lock lock = lock_driver();
    const auto& runs = world_->marker_runs;
    return runs.contains(earlier) && runs.contains(later) && runs.at(later).before.has(runs.at(earlier).run);
}

DeviceCreation Driver::device_creation() const {
    const Lock lock = lock_driver();
    return world_->device_creation;
}

std::vector<AllocatorUse> Driver::allocator_uses() const {
    const Lock lock = lock_driver();
    return world_->allocator_uses;
}

std::string Driver::object_name(uint64_t handle) const {
    const Lock lock = lock_driver();
    return world_->names.contains(handle) ? world_->names.at(handle) : "";
}

uint64_t Driver::calls(std::string_view name) const {
    const Lock lock = lock_driver();
    return count_calls(*world_, name);
}

size_t Driver::live(VkObjectType type) const {
    const Lock lock = lock_driver();
    if (type == VK_OBJECT_TYPE_DEVICE) return world_->devices.size();
    size_t count = 0;
    for (const Device* device : world_->devices) {
        for (const auto& [handle, object] : device->objects) count += object->type == type ? 1 : 0;
    }
    return count;
}

size_t Driver::blocked_threads() const {
    const Lock lock = lock_driver();
    return world_->blocked_threads;
}

std::vector<Violation> Driver::violations() const {
    const Lock lock = lock_driver();
    return world_->violations;
}

std::vector<Violation> Driver::take_violations() {
    const Lock lock = lock_driver();
    return std::exchange(world_->violations, {});
}

std::string Driver::violation_text() const {
    std::string text;
    for (const Violation& violation : violations()) text += violation.kind + ": " + violation.text + "\n";
    return text;
}

}  // namespace signalbox::sim
