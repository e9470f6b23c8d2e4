# These need drivers that only `scripts/test drivers` unpacks. So they are built on request, and CTest runs them only
# when it is given `-C drivers`.
add_library(drivers_spy SHARED EXCLUDE_FROM_ALL spy.cpp)
target_link_libraries(drivers_spy PRIVATE Vulkan::Headers)
file(GENERATE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/share/vulkan/explicit_layer.d/spy.json CONTENT [[
{"file_format_version": "1.1.0", "layer": {"name": "VK_LAYER_TEST_spy", "type": "GLOBAL", "description": "",
 "library_path": "$<TARGET_FILE:drivers_spy>", "api_version": "1.3.0", "implementation_version": "1"}}
]])

add_executable(test_drivers EXCLUDE_FROM_ALL drivers_test.cpp ../markers/marked.cpp ../markers/pictures.cpp)
target_link_libraries(test_drivers PRIVATE signalbox_test_main diagnosis_report markers_trace drivers_spy)
target_precompile_headers(test_drivers REUSE_FROM signalbox_test_header)

# driver_test(NAME MANIFEST SHIM GPU-VARIABLE)
function(driver_test name manifest shim gpu)
  # The drivers need their own release's C library, and so its dynamic linker.
  set(libraries ${SIGNALBOX_DEPS_DIR}/hardware-drivers/usr/lib/x86_64-linux-gnu)
  add_test(NAME drivers:${name} CONFIGURATIONS drivers
           COMMAND ${libraries}/ld-linux-x86-64.so.2 --library-path ${libraries}
                   --preload lib${shim}_noop_drm_shim.so $<TARGET_FILE:test_drivers>)
  set_tests_properties(drivers:${name} PROPERTIES LABELS drivers TIMEOUT 180 ENVIRONMENT
                       "${gpu};TEST_DRIVER=${name};TEST_MANIFEST=${manifest}")
endfunction()

driver_test(radv radeon_icd.json amdgpu AMDGPU_GPU_ID=navi31)
driver_test(turnip freedreno_icd.json freedreno FD_GPU_ID=740)
driver_test(NVK nouveau_icd.json nouveau NOUVEAU_CHIPSET=160)
