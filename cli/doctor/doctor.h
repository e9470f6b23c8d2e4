#pragma once

namespace signalbox::cli {

// Prints the state of the loader, the layer, the devices and the settings. Returns 0 if nothing needs mending.
int doctor();

}  // namespace signalbox::cli
