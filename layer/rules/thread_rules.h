// Two threads inside calls that the specification says must not overlap. Needs no lock.
#pragma once

#include "model/model.h"
#include "rules/verdict.h"

namespace signalbox::rules {

// `subject` describes the object. `waiting` says that the calling thread only waits for it.
void report_overlap(Verdict& verdict, const Object& object, const std::string& subject, const ThreadedCall& call,
                    bool waiting, const Claimant& other);

}  // namespace signalbox::rules
