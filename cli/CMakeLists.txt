find_package(CLI11 REQUIRED CONFIG)

# In the order in which the page runs them.
set(scripts dom.js graph.js trace.js gpu.js painter.js view.js timeline.js summary.js main.js)
list(JOIN scripts "," script_list)
list(TRANSFORM scripts PREPEND page/)
set(page_template ${CMAKE_CURRENT_BINARY_DIR}/page_template.cpp)
add_custom_command(OUTPUT ${page_template}
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${page_template} -DSCRIPTS=${script_list} -P ${CMAKE_CURRENT_SOURCE_DIR}/page/embed.cmake
  DEPENDS page/embed.cmake page/page.html page/page.css ${scripts}
  VERBATIM)

file(GLOB system_sources CONFIGURE_DEPENDS os/${SIGNALBOX_SYSTEM}/*.cpp)
add_executable(signalbox
  installation.cpp main.cpp obstacles.cpp paths.cpp wording.cpp
  doctor/doctor.cpp doctor/probe.cpp doctor/vulkan_survey.cpp explain/explain.cpp explain/explanations.cpp
  findings/annotations.cpp findings/checkout.cpp findings/fail_on.cpp findings/findings.cpp findings/junit.cpp
  findings/sarif.cpp inspect/inspect.cpp
  report/dot.cpp report/hang_reader.cpp report/html.cpp report/input.cpp report/json_input.cpp report/report.cpp
  report/trace_gaps.cpp report/trace_graph.cpp report/trace_headline.cpp report/trace_pace.cpp report/trace_reader.cpp
  report/wait_costs.cpp report/wait_graph.cpp
  run/baseline.cpp run/message_log.cpp run/run.cpp run/saved_files.cpp run/summary.cpp run/tallies.cpp run/unchecked.cpp
  usage/completions.cpp usage/made_files.cpp usage/man_page.cpp usage/usage.cpp
  ${system_sources} ${page_template})
signalbox_unity(signalbox)
# It does not exist before a build, and the linter reads the unit without one.
set_property(SOURCE ${page_template} PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
# Options are parsed once, and CLI11 is slow to optimise.
set_property(SOURCE main.cpp PROPERTY COMPILE_OPTIONS ${SIGNALBOX_UNOPTIMISED})
if(SIGNALBOX_SANITIZE)
  # The tests run it for moments there, and optimising it takes a minute.
  target_compile_options(signalbox PRIVATE ${SIGNALBOX_UNOPTIMISED})
endif()
target_include_directories(signalbox PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
# The loader is opened at run time, so that the command works, and can say what is missing, without one.
target_link_libraries(signalbox PRIVATE signalbox_support CLI11::CLI11 nlohmann_json::nlohmann_json)
set_property(SOURCE main.cpp PROPERTY COMPILE_DEFINITIONS SIGNALBOX_VERSION="${PROJECT_VERSION}")
if(TARGET VkLayer_signalbox_sync)
  add_dependencies(signalbox VkLayer_signalbox_sync)
endif()
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_target(usage-files COMMAND signalbox describe-usage ${CMAKE_CURRENT_SOURCE_DIR}/usage/made VERBATIM)
endif()
