if(NOT SIGNALBOX_HAS_STACKS)
  add_test(NAME "symbols:not built" COMMAND sh -c "echo 'SKIPPED: the layer was built without SIGNALBOX_STACKS'; exit 77")
  set_tests_properties("symbols:not built" PROPERTIES LABELS symbols SKIP_RETURN_CODE 77)
  return()
endif()

add_library(faulty_library MODULE faulty_library.cpp)
foreach(level 1 2)
  add_library(optimised${level} STATIC optimised.cpp)
  target_compile_options(optimised${level} PRIVATE -O${level} -g)
  target_compile_definitions(optimised${level} PRIVATE LEVEL=level${level})
  target_link_libraries(optimised${level} PRIVATE signalbox_support)
endforeach()
signalbox_test(symbols symbols_test.cpp LIBRARIES optimised1 optimised2 signalbox_support DEPENDS examples faulty_library)
target_compile_definitions(test_symbols PRIVATE FAULTY_LIBRARY="$<TARGET_FILE:faulty_library>")
# This program has the layer's code in itself, so it looks for the helper in its own folder.
add_custom_command(TARGET test_symbols POST_BUILD
  COMMAND ${CMAKE_COMMAND} -E create_symlink $<TARGET_FILE:signalbox-symbols> $<TARGET_FILE_DIR:test_symbols>/signalbox-symbols)
