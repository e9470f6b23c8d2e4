#include "usage/made_files.h"

#include "paths.h"
#include "usage/usage.h"

namespace signalbox::cli {

void write_usage_files(const std::string& folder) {
    write_output(folder + "/signalbox.1", man_page());
    write_output(folder + "/signalbox.bash", bash_completion());
    write_output(folder + "/signalbox.zsh", zsh_completion());
    write_output(folder + "/signalbox.fish", fish_completion());
}

}  // namespace signalbox::cli
