#include "diagnosis/waiters.h"

namespace signalbox::diagnosis {
namespace {

constexpr size_t most_wishes = 1024;

// What has not been asked about for a whole period is no longer waited for. Anything new starts the wait again.
void merge(std::optional<Waiter>& kept, const ThreadRecord::Sample& sample, uint64_t new_asks, Devices devices,
           uint64_t elapsed_ms) {
    if (!kept && sample.targets.empty()) return;
    Waiter& waiter = kept ? *kept : kept.emplace();
    const size_t count_before = waiter.wishes.size();
    for (Waiter::Wish& wish : waiter.wishes) wish.unasked_ms += std::max<uint64_t>(elapsed_ms, 1);
    for (const Target& target : sample.targets) {
        const auto device = std::ranges::find(devices, target.device);
        if (device == devices.end() || (*device)->loss.happened) continue;
        waiter.device = *device;
        const auto known = std::ranges::find(waiter.wishes, target, &Waiter::Wish::target);
        if (known != waiter.wishes.end()) {
            known->unasked_ms = 0;
        } else if (waiter.wishes.size() < most_wishes) {
            waiter.wishes.push_back({target});
        }
    }
    const bool is_new = waiter.wishes.size() > count_before;
    const size_t expired = std::erase_if(waiter.wishes, [&](const Waiter::Wish& wish) {
        const uint32_t period = wish.target.device->settings.stall_ms;
        return wish.unasked_ms >= (sample.forever ? 1 : (period != 0 ? period : Settings().stall_ms));
    });
    if (waiter.wishes.empty()) return kept.reset();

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
    waiter.any = waiter.wishes.size() > 1 && (sample.any || waiter.wishes.size() > sample.call_targets);
}

bool wants_image_of(const Waiter& thread, const Waiter& swapchain) {
    return std::ranges::count(thread.wishes, swapchain.wishes[0].target, &Waiter::Wish::target) > 0;
}

}  // namespace

Waiters::Waiters() {
    sample_.targets.reserve(size_t{2} * inline_wait_objects);
    users_.reserve(ThreadTable::capacity);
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

void Waiters::update_threads(Devices devices, uint64_t elapsed_ms) {
    pass_reports_to_swapchains();
    const std::span<ThreadRecord> records = ThreadTable::get().records();
    users_.resize(records.size());
    for (size_t i = 0; i < records.size(); ++i) {
        User& user = users_[i];
        records[i].take_sample(sample_);
        if (sample_.work != user.work) {
            user = {records[i].thread(), &records[i], sample_.work, sample_.asks};
            if (!sample_.targets.empty()) user.glimpse = sample_.targets.front();
            continue;
        }
        const uint64_t new_asks = sample_.asks - std::exchange(user.asks, sample_.asks);
        const std::optional<Target> glimpse = std::exchange(user.glimpse, std::nullopt);
        user.idle_ms += elapsed_ms;
        if (user.waiter && user.waiter->reported) user.reported = user.waiter;
        merge(user.waiter, sample_, new_asks, devices, elapsed_ms);
        if (!user.waiter) continue;
        if (glimpse && std::ranges::count(sample_.targets, *glimpse) > 0) {
            user.waiter->age_ms = user.waiter->quiet_ms = elapsed_ms;
            user.waiter->tries = new_asks;
        }
        // The same stall is reported once, however it pauses. Anything else is news.
        const auto was_reported = [&](const Waiter::Wish& wish) {
            return std::ranges::count(user.reported->wishes, wish.target, &Waiter::Wish::target) > 0;
        };
        if (user.reported) {
            const bool is_same = std::ranges::any_of(user.waiter->wishes, was_reported);
            user.waiter->reported = is_same ? user.reported->reported : std::nullopt;
        }
        user.waiter->thread = user.thread;
        user.waiter->record = user.record;
    }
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
    const auto is_on_it = [&](const Waiter::Wish& wish) { return wish.target.device == &device; };
    for (User& user : users_) {
        if (user.waiter && std::ranges::any_of(user.waiter->wishes, is_on_it)) user.waiter.reset();
    }
    std::erase_if(swapchains_, [&](const auto& entry) { return entry.first.first == &device; });
}

bool Waiters::any() const {
    return std::ranges::any_of(users_, [](const User& user) { return user.glimpse || user.waiter; }) ||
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
