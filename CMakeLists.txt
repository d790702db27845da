cmake_minimum_required(VERSION 3.25)
project(wcsap VERSION 1.1.0 DESCRIPTION "Decides at RCPT time whether a sender is genuine" LANGUAGES CXX)

option(WCSAP_STATIC "Link wcsap as a static PIE, which starts several times faster" ON)
option(WCSAP_WERROR "Treat warnings as errors" OFF)
option(WCSAP_TESTS "Build the unit tests" OFF)
option(WCSAP_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)
set(WCSAP_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

include(GNUInstallDirs)
include(cmake/compiler.cmake)
include(cmake/libraries.cmake)

# Every source file in the given folders. With CMAKE_UNITY_BUILD, each folder is compiled as one file, which
# keeps the sanitizer builds and clang-tidy within CI's time. So file-local names must differ within a folder.
function(wcsap_sources variable)
  set(all_sources)
  foreach(folder IN LISTS ARGN)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
    list(APPEND all_sources ${sources})
  endforeach()
  set(${variable} ${all_sources} PARENT_SCOPE)
endfunction()

function(wcsap_use_engine target)
  target_link_libraries(${target} PUBLIC wcsap_engine)
  target_precompile_headers(${target} REUSE_FROM wcsap_engine)
endfunction()

wcsap_sources(engine_sources filters wcsap/core wcsap/config wcsap/net wcsap/store wcsap/log wcsap/engine wcsap/policy
              wcsap/program wcsap/tools wcsap/cli)
list(FILTER engine_sources EXCLUDE REGEX "/(filters/message|wcsap/engine/mail|wcsap/net/delivery|wcsap/cli/(mail|static))/")
list(FILTER engine_sources EXCLUDE REGEX "/cli/main.cpp$")
# The static wcsap replaces this one.
set_source_files_properties(wcsap/net/stream_tls.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_library(wcsap_engine STATIC ${engine_sources})
target_precompile_headers(wcsap_engine PRIVATE cmake/precompiled.h)

add_executable(wcsap wcsap/cli/main.cpp)
wcsap_use_engine(wcsap)
if(WCSAP_STATIC AND NOT WCSAP_SANITIZE)
  target_sources(wcsap PRIVATE wcsap/cli/static/stubs.cpp wcsap/cli/static/tls_by_helper.cpp)
  target_link_libraries(wcsap PRIVATE wcsap_static_libraries)
  add_executable(wcsap-tls wcsap/tls_helper/main.cpp)
  target_link_libraries(wcsap-tls PRIVATE wcsap_engine wcsap_shared_libraries)
  add_dependencies(wcsap wcsap-tls)
  install(TARGETS wcsap-tls DESTINATION libexec/wcsap)
else()
  target_link_libraries(wcsap PRIVATE wcsap_shared_libraries)
endif()

# What only wcsapd has. Its libraries stay out of wcsap.
wcsap_sources(server_sources filters/message wcsap/net/delivery wcsap/message wcsap/scanners wcsap/directory wcsap/quarantine
              wcsap/dkim wcsap/arc wcsap/dmarc wcsap/authres
              wcsap/engine/mail wcsap/server wcsap/gateway wcsap/milter wcsap/web wcsap/cli/mail wcsap/daemon)
list(FILTER server_sources EXCLUDE REGEX "daemon/main.cpp$")
add_library(wcsap_server STATIC ${server_sources})
wcsap_use_engine(wcsap_server)
target_link_libraries(wcsap_server PUBLIC wcsap_shared_libraries wcsap_server_libraries)

add_executable(wcsapd wcsap/daemon/main.cpp)
target_link_libraries(wcsapd PRIVATE wcsap_server)

include(cmake/tools.cmake)
include(cmake/gateway.cmake)
include(cmake/web.cmake)
include(cmake/install.cmake)
set_target_properties(wcsap_engine wcsap_server PROPERTIES UNITY_BUILD_MODE GROUP)
set_target_properties(wcsap PROPERTIES UNITY_BUILD OFF)
add_subdirectory(tests)
