# The engine's libraries, each before those that it needs.
set(engine_libraries spf2 ldns inih lmdb cdb re2 pugixml psl idn2 unistring hiredis ssl crypto z)

add_library(wcsap_shared_libraries INTERFACE)
add_library(wcsap_static_libraries INTERFACE)
foreach(name IN LISTS engine_libraries)
  find_library(${name}_shared ${name} REQUIRED)
  target_link_libraries(wcsap_shared_libraries INTERFACE ${${name}_shared})
  if(WCSAP_STATIC AND NOT name MATCHES "^(ssl|crypto)$")
    find_library(${name}_static lib${name}.a REQUIRED)
    target_link_libraries(wcsap_static_libraries INTERFACE ${${name}_static})
  endif()
endforeach()

# From 2023 on, RE2 is built on Abseil, whose many small libraries need each other in no simple order.
find_package(PkgConfig REQUIRED)
pkg_check_modules(re2 QUIET re2)
set(abseil_libraries ${re2_STATIC_LIBRARIES})
list(FILTER abseil_libraries INCLUDE REGEX "^absl_")
list(REMOVE_DUPLICATES abseil_libraries)
if(abseil_libraries)
  list(TRANSFORM abseil_libraries PREPEND -l)
  target_link_libraries(wcsap_shared_libraries INTERFACE ${abseil_libraries})
  target_link_libraries(wcsap_static_libraries INTERFACE -Wl,--start-group ${abseil_libraries} -Wl,--end-group)
endif()

# wcsap/cli/static/stubs.cpp stands in for these. glibc warns of any other that needs NSS or dlopen.
set(stubbed dlopen getaddrinfo getnameinfo gethostbyname getprotobyname getprotobynumber getservbyname
            getservbyport endprotoent endservent)
list(TRANSFORM stubbed PREPEND "LINKER:--wrap=")
target_link_options(wcsap_static_libraries INTERFACE -static-pie LINKER:-z,pack-relative-relocs
                    LINKER:--fatal-warnings ${stubbed})
target_link_libraries(wcsap_static_libraries INTERFACE resolv)

# ldns refers to OpenSSL for DNSSEC and TSIG, which wcsap does not use. Those names go to one stub.
if(WCSAP_STATIC)
  execute_process(COMMAND ${CMAKE_NM} --undefined-only --format=just-symbols ${ldns_static}
                  OUTPUT_VARIABLE needed COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\n" ";" needed "${needed}")
  list(FILTER needed INCLUDE REGEX "^([A-Z]|d2i_|i2d_|i2o_|o2i_)")
  list(REMOVE_DUPLICATES needed)
  list(TRANSFORM needed REPLACE "(.+)" "LINKER:--defsym=\\1=wcsap_without_openssl")
  target_link_options(wcsap_static_libraries INTERFACE ${needed})
endif()

pkg_check_modules(server REQUIRED IMPORTED_TARGET cpp-httplib libcap)
add_library(wcsap_server_libraries INTERFACE)
target_link_libraries(wcsap_server_libraries INTERFACE PkgConfig::server)
