// What the device has really done, asked of the driver without blocking. Under the model's lock, which keeps the
// application from resetting or destroying an object in mid-question.
#pragma once

#include "driver/driver.h"
#include "model/model.h"

namespace signalbox::diagnosis {

class Reality {
public:
    Reality(Model& model, Driver& driver) : model_(model), driver_(driver) {}

    uint64_t counter(const Semaphore& timeline);
    // False also where the driver must not be asked.
    bool signalled(const Fence& fence);
    // The lane's first ready operation that a timeline or a fence shows to be unfinished, if there is one.
    const Operation* oldest_unfinished(const Lane& lane);

    // Makes ready the held work that another process has released.
    void catch_up_with_outside();

    struct Progress {
        uint64_t fingerprint = 0;  // Changes when recent work finishes.
        bool running = false;      // Some of it can run and has not finished.
    };
    Progress progress();

    bool saw_loss() const { return saw_loss_; }

private:
    static bool may_ask(const Model& model, const Fence& fence);

    Model& model_;
    Driver& driver_;
    bool saw_loss_ = false;
};

}  // namespace signalbox::diagnosis
