#include "diagnosis/waiters.h"

namespace signalbox::diagnosis {
namespace {

// Finds a waiter's entry for a target. A thread that stays in one call gives the same list each time, and needs no map.
class EntryFinder {
public:
    explicit EntryFinder(std::vector<Waiter::Entry>& entries) : entries_(entries) {}

    Waiter::Entry& find_or_add(const Target& target, size_t likely_place) {
        if (likely_place < entries_.size() && entries_[likely_place].target == target) return entries_[likely_place];
        for (size_t i = places_.size(); i < entries_.size(); ++i) places_.emplace(entries_[i].target, i);
        const auto [place, is_new] = places_.try_emplace(target, entries_.size());
        return is_new ? entries_.emplace_back(Waiter::Entry{target}) : entries_[place->second];
    }

private:
    std::vector<Waiter::Entry>& entries_;
    std::map<Target, size_t> places_;
};

// What has not been asked about for a whole period is no longer waited for. Anything new starts the wait again.
void merge(std::optional<Waiter>& kept, const ThreadRecord::Sample& sample, uint64_t new_asks, Devices devices,
           uint64_t elapsed_ms) {
    if (!kept && sample.targets.empty()) return;
    Waiter& waiter = kept ? *kept : kept.emplace();
    const size_t count_before = waiter.awaited.size();
    for (Waiter::Entry& entry : waiter.awaited) entry.unasked_ms += std::max<uint64_t>(elapsed_ms, 1);
    EntryFinder finder(waiter.awaited);
    for (size_t i = 0; i < sample.targets.size(); ++i) {
        const auto device = std::ranges::find(devices, sample.targets[i].device);
        if (device == devices.end() || (*device)->loss.happened) continue;
        waiter.device = *device;
        finder.find_or_add(sample.targets[i], i).unasked_ms = 0;
    }
    // What a sample has left out may be the very thing that lets the thread go on.
    const bool is_new = waiter.awaited.size() > count_before || sample.is_partial;
    const size_t expired = std::erase_if(waiter.awaited, [&](const Waiter::Entry& entry) {
        const uint32_t period = entry.target.device->settings.stall_ms;
        return entry.unasked_ms >= (sample.forever ? 1 : (period != 0 ? period : Settings().stall_ms));
    });
    if (waiter.awaited.empty()) return kept.reset();

    if (is_new || expired > 0) waiter.fingerprint.reset();
    if (is_new) waiter.has_moved = false;
    waiter.age_ms = is_new ? 0 : waiter.age_ms + elapsed_ms;
    waiter.quiet_ms = is_new ? 0 : waiter.quiet_ms + elapsed_ms;
    waiter.tries = is_new ? 0 : waiter.tries + new_asks;
    waiter.work = sample.work;
    waiter.call = sample.call;
    waiter.in_call = sample.in_call;
    waiter.asked = new_asks > 0;
    // Of several calls in turn, any may be the one that lets it go on.
    waiter.any = waiter.awaited.size() > 1 && (sample.any || waiter.awaited.size() > sample.call_targets);
}

bool wants_image_of(const Waiter& thread, const Waiter& swapchain) {
    return std::ranges::count(thread.awaited, swapchain.awaited[0].target, &Waiter::Entry::target) > 0;
}

}  // namespace

Waiters::Waiters() {
    sample_.targets.reserve(size_t{2} * inline_wait_objects);
    users_.reserve(ThreadTable::block_size);
}

// A swapchain's stall outlasts that of the thread in whose name it was reported.
void Waiters::pass_reports_to_swapchains() {
    for (auto& [key, starved] : swapchains_) {
        for (const User& user : users_) {
            if (starved.waiter && user.waiter && user.waiter->reported && wants_image_of(*user.waiter, *starved.waiter))
                starved.waiter->reported = user.waiter->reported;
        }
    }
}

void Waiters::update_thread(User& user, ThreadRecord& record, Devices devices, uint64_t elapsed_ms) {
    record.take_sample(sample_);
    if (sample_.work != user.work) {
        user = {record.thread(), &record, sample_.work, sample_.asks};
        if (!sample_.targets.empty()) user.brief_wait = sample_.targets.front();
        return;
    }
    const uint64_t new_asks = sample_.asks - std::exchange(user.asks, sample_.asks);
    const std::optional<Target> brief_wait = std::exchange(user.brief_wait, std::nullopt);
    user.idle_ms += elapsed_ms;
    if (user.waiter && user.waiter->reported) user.reported = user.waiter;
    merge(user.waiter, sample_, new_asks, devices, elapsed_ms);
    if (!user.waiter) return;
    if (brief_wait && std::ranges::count(sample_.targets, *brief_wait) > 0) {
        user.waiter->age_ms = user.waiter->quiet_ms = elapsed_ms;
        user.waiter->tries = new_asks;
    }
    // The same stall is reported once, however it pauses. Anything else is news.
    const auto was_reported = [&](const Waiter::Entry& entry) {
        return std::ranges::count(user.reported->awaited, entry.target, &Waiter::Entry::target) > 0;
    };
    if (user.reported) {
        const bool is_same = std::ranges::any_of(user.waiter->awaited, was_reported);
        user.waiter->reported = is_same ? user.reported->reported : std::nullopt;
    }
    user.waiter->thread = user.thread;
    user.waiter->record = user.record;
}

void Waiters::update_threads(Devices devices, uint64_t elapsed_ms) {
    pass_reports_to_swapchains();
    size_t index = 0;
    ThreadTable::get().for_each([&](ThreadRecord& record) {
        if (index == users_.size()) users_.emplace_back();
        update_thread(users_[index++], record, devices, elapsed_ms);
    });
}

std::vector<Waiter> Waiters::update(Devices devices, uint64_t elapsed_ms) {
    update_threads(devices, elapsed_ms);
    std::vector<Waiter> fed;
    for (WatchedDevice* device : devices) update_swapchains(*device, elapsed_ms, fed);
    for (auto entry = swapchains_.begin(); entry != swapchains_.end();) {
        Starved& starved = entry->second;
        const bool stays = std::exchange(starved.is_found, false);
        if (!stays && starved.waiter && starved.waiter->follow_up) fed.push_back(std::move(*starved.waiter));
        entry = stays ? std::next(entry) : swapchains_.erase(entry);
    }
    return fed;
}

// The thread that tries may be busy with other windows, so a swapchain is a waiter in itself.
void Waiters::update_swapchains(WatchedDevice& device, uint64_t elapsed_ms, std::vector<Waiter>& fed) {
    const ModelLock lock(device.model);
    device.model.swapchains.for_each([&](const Swapchain& swapchain) {
        if (swapchain.refusals() == 0) return;
        Starved& starved = swapchains_[{&device, swapchain.object.serial}];
        const uint64_t last_acquire = swapchain.last_acquire() ? swapchain.last_acquire()->id : 0;
        if (starved.last_acquire != last_acquire) {
            if (starved.waiter && starved.waiter->follow_up) fed.push_back(std::move(*starved.waiter));
            starved = {last_acquire};
        }
        starved.is_found = true;
        const uint64_t new_asks = swapchain.refusals() - std::exchange(starved.refusals, swapchain.refusals());
        ThreadRecord::Sample sample{.call = call_name(swapchain.last_refusal().call), .call_targets = 1};
        if (new_asks > 0) sample.targets.push_back({&device, Blockage::Kind::swapchain, swapchain.object.handle, 0});
        WatchedDevice* const only = &device;
        merge(starved.waiter, sample, new_asks, {&only, 1}, elapsed_ms);
        if (starved.waiter) starved.waiter->thread = swapchain.last_refusal().thread;
    });
}

void Waiters::forget(const WatchedDevice& device) {
    const auto is_on_it = [&](const Waiter::Entry& entry) { return entry.target.device == &device; };
    for (User& user : users_) {
        if (user.waiter && std::ranges::any_of(user.waiter->awaited, is_on_it)) user.waiter.reset();
    }
    std::erase_if(swapchains_, [&](const auto& entry) { return entry.first.first == &device; });
}

bool Waiters::any() const {
    return std::ranges::any_of(users_, [](const User& user) { return user.brief_wait || user.waiter; }) ||
           std::ranges::any_of(swapchains_, [](const auto& entry) { return entry.second.waiter.has_value(); });
}

std::vector<Waiter*> Waiters::all() {
    std::vector<Waiter*> waiters;
    for (User& user : users_) {
        if (user.waiter) waiters.push_back(&*user.waiter);
    }
    const size_t threads = waiters.size();
    for (auto& [key, starved] : swapchains_) {
        const auto tells_the_same = [&, &own = starved.waiter](const Waiter* other) {
            return other->age_ms >= own->age_ms / 2 && other->age_ms > 0 && wants_image_of(*other, *own);
        };
        if (starved.waiter && std::ranges::none_of(std::span(waiters).first(threads), tells_the_same))
            waiters.push_back(&*starved.waiter);
    }
    std::erase_if(waiters, [](const Waiter* waiter) { return waiter->device->loss.happened.load(); });
    std::ranges::stable_sort(waiters, std::greater<>(), &Waiter::age_ms);
    return waiters;
}

}  // namespace signalbox::diagnosis
