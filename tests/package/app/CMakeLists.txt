# An application that ships Signalbox beside itself, for emulation alone. docs/shipping.md walks through it.
cmake_minimum_required(VERSION 3.25)
project(ShippingApp LANGUAGES CXX)

set(SIGNALBOX_URL "" CACHE STRING "The git repository of Signalbox")
set(SIGNALBOX_TAG main CACHE STRING "The commit or tag to build")

include(FetchContent)
FetchContent_Declare(signalbox GIT_REPOSITORY ${SIGNALBOX_URL} GIT_TAG ${SIGNALBOX_TAG})
FetchContent_MakeAvailable(signalbox)

find_package(Vulkan REQUIRED)
add_executable(app main.cpp)
target_compile_features(app PRIVATE cxx_std_20)
target_link_libraries(app PRIVATE Vulkan::Vulkan)

install(TARGETS app DESTINATION bin)
signalbox_ship_beside(app DESTINATION bin)
