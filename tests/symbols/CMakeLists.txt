if(NOT SIGNALBOX_HAS_STACKS)
  add_test(NAME "symbols:not built" COMMAND sh -c "echo 'SKIPPED: the layer was built without SIGNALBOX_STACKS'; exit 77")
  set_tests_properties("symbols:not built" PROPERTIES LABELS symbols SKIP_RETURN_CODE 77)
  return()
endif()

add_library(faulty_library MODULE faulty_library.cpp)
signalbox_test(symbols symbols_test.cpp LIBRARIES signalbox_support DEPENDS examples faulty_library)
target_compile_definitions(test_symbols PRIVATE FAULTY_LIBRARY="$<TARGET_FILE:faulty_library>")
# This program has the layer's code in itself, so it looks for the reader in its own folder.
add_custom_command(TARGET test_symbols POST_BUILD
  COMMAND ${CMAKE_COMMAND} -E create_symlink $<TARGET_FILE:signalbox-symbols> $<TARGET_FILE_DIR:test_symbols>/signalbox-symbols)
