// The part of the generator that acquires and presents.
#include <stdexcept>

#include "generator.h"

namespace signalbox::random {

uint32_t Generator::take_image() {
    const auto choice = unacquired_.begin() + (chance(70) ? 0 : below(unacquired_.size()));
    const uint32_t image = *choice;
    unacquired_.erase(choice);
    return image;
}

void Generator::acquire(int thread) {
    Frame frame{take_image(), none, none};
    if (chance(75)) {
        frame.semaphore = pick(model.semaphores, [&](int index) {
            return !model.program.semaphores[index].timeline && model.can_acquire_with(thread, index);
        });
        if (frame.semaphore == none) frame.semaphore = model.create_semaphore(thread, false);
    }
    if (frame.semaphore == none || chance(25)) frame.fence = free_fence(thread);
    model.acquire(thread, frame.image, frame.semaphore, frame.fence).second_form = chance(50);
    (frame.semaphore != none ? model.semaphores[frame.semaphore] : model.fences[frame.fence]).reserved = true;
    frames_.push_back(frame);
}

// Draws after the acquire, and presents after that. The drawing signals the image's own semaphore where that is safe.
void Generator::present(int thread) {
    const Frame frame = frames_.front();
    frames_.pop_front();
    std::vector<Point> waits;
    if (frame.semaphore != none) {
        waits.push_back({frame.semaphore});
        model.semaphores[frame.semaphore].reserved = false;
    } else {
        wait_for_fence(thread, frame.fence);
        model.fences[frame.fence].reserved = false;
    }
    if (chance(60)) waits.push_back(reachable_point());
    const int fence = shape.present_fences ? free_fence(thread) : none;
    int& drawn = present_semaphores_[frame.image];
    const int queue = any_queue();
    const int present_queue = takes_commands(queue) && chance(50) ? queue : 0;
    const bool reusable = drawn != none && drawn != frame.semaphore && !model.semaphores[drawn].reserved &&
                          model.can_present_with(thread, present_queue, drawn);
    const Entry entry = shape.submit2 && chance(40) ? Entry::submit2 : Entry::submit;
    if (submit(thread, queue, entry, waits, reusable ? std::vector<Point>{{drawn}} : std::vector<Point>{})
            .batches[0]
            .signals.empty()) {
        drawn = model.create_semaphore(thread, false);
        submit(thread, queue, entry, {}, {{drawn}});
    }

    // Work that is held, and nothing to do with the present, may come between.
    if (chance(30)) {
        model.semaphores[drawn].reserved = true;
        if (fence != none) model.fences[fence].reserved = true;
        random_host_signal(any_thread());
        random_submit(thread);
        model.semaphores[drawn].reserved = false;
        if (fence != none) model.fences[fence].reserved = false;
    }
    Step& step = model.append(thread, Action::present);
    step.image = frame.image;
    model.use_queue(step, present_queue);
    model.begin_batch(step, false);
    if (!model.add_wait(step, {drawn})) throw std::logic_error("a present cannot wait for its drawing");
    model.end_present(step, fence);
    give_image(frame.image);
}

}  // namespace signalbox::random
