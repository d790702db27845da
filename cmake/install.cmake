install(TARGETS wcsap wcsapd)
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/docs)
install(FILES README.md TYPE DOC)

# The programs write their own man pages.
function(wcsap_man_page page program)
  string(REGEX MATCH "[0-9]$" section ${page})
  add_custom_command(TARGET ${program} POST_BUILD COMMAND ${program} ${ARGN} | gzip -9n >${page}.gz BYPRODUCTS ${page}.gz)
  install(FILES ${PROJECT_BINARY_DIR}/${page}.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section})
endfunction()
wcsap_man_page(wcsap.1 wcsap --help-man)
wcsap_man_page(wcsap.ini.5 wcsap settings --man)
wcsap_man_page(wcsapd.8 wcsapd --help-man)

# At install time, because `cmake --install --prefix` decides where the folders are.
install(CODE "set(source_dir \"${PROJECT_SOURCE_DIR}\")")
install(SCRIPT cmake/install_settings.cmake)

file(GLOB shipped_settings RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS wcsap*.ini wcsap*.txt)
list(TRANSFORM shipped_settings REPLACE "(.+)" "/etc/wcsap/\\1\n")
file(WRITE ${PROJECT_BINARY_DIR}/deb/conffiles ${shipped_settings})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "wcsap maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Local rules, block lists, SPF, callbacks and greylisting for Exim, Postfix and
OpenSMTPD, and a filtering gateway with quarantine for any other mail server.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION mail)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "adduser, procps")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "unbound, bogofilter, clamav-daemon, redis-server")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/deb/conffiles ${PROJECT_SOURCE_DIR}/packaging/postinst
                                       ${PROJECT_SOURCE_DIR}/packaging/prerm ${PROJECT_SOURCE_DIR}/packaging/postrm)
include(CPack)
