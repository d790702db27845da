# What the gateway adds to the build.
pkg_check_modules(gateway REQUIRED IMPORTED_TARGET gmime-3.0 ldap libarchive libcrypt sqlite3)
target_link_libraries(wcsap_server_libraries INTERFACE PkgConfig::gateway)
