# Joins the page's sources into one HTML text in a C++ file. Run with -DOUTPUT=FILE -DSCRIPTS=a.js,b.js.
file(READ ${CMAKE_CURRENT_LIST_DIR}/page.html page)
file(READ ${CMAKE_CURRENT_LIST_DIR}/page.css style)
string(REPLACE "," ";" script_names "${SCRIPTS}")
foreach(name IN LISTS script_names)
  file(READ ${CMAKE_CURRENT_LIST_DIR}/${name} source)
  string(APPEND script "${source}\n")
endforeach()
string(REPLACE "/* style */" "${style}" page "${page}")
string(REPLACE "/* script */" "${script}" page "${page}")
# As characters, since Visual Studio limits the length of a string.
string(HEX "${page}" bytes)
string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${bytes}")
file(WRITE ${OUTPUT} "// Generated from cli/page.
#include \"report/page_template.h\"
static constexpr char bytes[] = {${bytes}};
const std::string_view signalbox::cli::page_template(bytes, sizeof bytes);
")
