# What the gateway adds to the build.
pkg_check_modules(gateway REQUIRED gmime-3.0 ldap libarchive libcrypt sqlite3)
# Without their compiler flags: GMime's _LARGEFILE64_SOURCE would make the precompiled header unusable.
target_include_directories(wcsap_server_libraries SYSTEM INTERFACE ${gateway_INCLUDE_DIRS})
target_link_libraries(wcsap_server_libraries INTERFACE ${gateway_LINK_LIBRARIES})
