# Makes the Windows installer from the files that CPack has staged.
find_program(MAKENSIS makensis PATHS "$ENV{ProgramFiles\(x86\)}/NSIS" REQUIRED)
set(staged ${CPACK_TEMPORARY_DIRECTORY})

# The uninstaller removes these and nothing else, since the folder may be shared. A folder comes after what is in it.
file(GLOB_RECURSE entries LIST_DIRECTORIES ON RELATIVE ${staged} ${staged}/*)
list(SORT entries ORDER DESCENDING)
set(removals "")
foreach(entry IN LISTS entries)
  string(REPLACE "/" "\\" path ${entry})
  if(IS_DIRECTORY ${staged}/${entry})
    string(APPEND removals "RMDir \"$INSTDIR\\${path}\"\n")
  else()
    string(APPEND removals "Delete /REBOOTOK \"$INSTDIR\\${path}\"\n")
  endif()
endforeach()
file(WRITE ${CPACK_TOPLEVEL_DIRECTORY}/removals.nsh "${removals}")

set(installer ${CPACK_TOPLEVEL_DIRECTORY}/${CPACK_PACKAGE_FILE_NAME}-setup.exe)
file(TO_NATIVE_PATH ${staged} native_staged)
execute_process(COMMAND ${MAKENSIS} -V2 -WX -DSTAGED=${native_staged} -DREMOVALS=${CPACK_TOPLEVEL_DIRECTORY}/removals.nsh
                        -DVERSION=${CPACK_PACKAGE_VERSION} -DOUTPUT=${installer} ${CMAKE_CURRENT_LIST_DIR}/signalbox.nsi
                COMMAND_ERROR_IS_FATAL ANY)
set(CPACK_EXTERNAL_BUILT_PACKAGES ${installer})
