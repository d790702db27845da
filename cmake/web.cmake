# What the web manager adds to the build.
pkg_check_modules(web REQUIRED IMPORTED_TARGET libsodium)
find_path(mustache_folder kainjow/mustache.hpp REQUIRED)
target_link_libraries(wcsap_server_libraries INTERFACE PkgConfig::web)

# The templates and assets become one source file, so that wcsapd needs no file beside it.
file(GLOB web_files CONFIGURE_DEPENDS wcsap/web/templates/* wcsap/web/assets/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${web_files})
set(web_rows "")
foreach(path IN LISTS web_files)
  get_filename_component(name ${path} NAME)
  file(READ ${path} text)
  string(APPEND web_rows "    {\"${name}\", R\"embedded(${text})embedded\"},\n")
endforeach()
configure_file(wcsap/web/embedded.cpp.in web_embedded.cpp @ONLY)
target_sources(wcsap_server PRIVATE ${PROJECT_BINARY_DIR}/web_embedded.cpp)
