// Places to write in. Functions throw Failure.
#pragma once

#include <string>

namespace signalbox::cli {

// These change nothing that exists. A mistyped folder is an error: only the last part of a path is ever made.
void require_writable_file(const std::string& path);
void make_writable_folder(const std::string& path);

// A new one, which only this user can enter.
std::string make_temporary_folder();

}  // namespace signalbox::cli
