// A timeline's value must rise with every signal, whatever the speed of the queues. Under the model's lock.
#pragma once

#include "rules/parameters.h"

namespace signalbox::rules {

// What is certain as soon as the batch is submitted.
void check_timelines_submitted(Verdict& verdict, const Model& model, Operation& operation);
// What is certain only once no later call can order the batch after anything more.
void check_timelines_ready(Verdict& verdict, const Model& model, Operation& operation);

// For a wait or a query: reports a batch that signalled the timeline twice while nothing had yet read it.
void check_first_read(Verdict& verdict, Semaphore& timeline);

void check_difference(Verdict& verdict, const Model& model, const char* id, const Path& path, const Semaphore& timeline,
                      uint64_t value);

// ", set by ...", for the value that the timeline is known to have; or nothing.
std::string describe_setter(Verdict& verdict, const Semaphore& timeline);

}  // namespace signalbox::rules
