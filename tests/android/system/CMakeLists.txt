# Stands in for Android's liblog, and for the properties in its C library.
add_library(log SHARED system.cpp)
target_include_directories(log PUBLIC include)
set_target_properties(log PROPERTIES CXX_VISIBILITY_PRESET default)
