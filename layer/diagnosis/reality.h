// What the device has really done, asked of the driver without blocking. Under the model's lock, which keeps the
// application from resetting a fence, or destroying a shared semaphore, in mid-question. To ask about any other object
// that the calling thread was not given, hold a Catalogue::Pause too.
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
    // A fence that is being submitted, reset, imported or exported belongs to the thread that does so.
    bool may_ask(const Fence& fence) const;

    // Makes ready the held work that another process has released.
    void catch_up_with_outside() SIGNALBOX_MODEL_LOCKED;

    bool saw_loss() const { return saw_loss_; }

private:
    Model& model_;
    Driver& driver_;
    bool saw_loss_ = false;
};

}  // namespace signalbox::diagnosis
