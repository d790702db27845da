# Installs the settings, without overwriting the operator's, the folders that they name, and the systemd units.
get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}" ABSOLUTE)
if(prefix MATCHES "/_CPack_Packages/.*/usr$")
  # CPack stages the package in a folder that stands for /.
  get_filename_component(stage "${prefix}" DIRECTORY)
  set(prefix /usr)
else()
  set(stage "$ENV{DESTDIR}")
endif()
string(REGEX REPLACE "^/usr$" "" root "${prefix}")

file(GLOB shipped RELATIVE "${source_dir}" "${source_dir}/wcsap*.ini" "${source_dir}/wcsap*.txt")
foreach(name IN LISTS shipped)
  set(target "${stage}${root}/etc/wcsap/${name}")
  if(EXISTS "${target}")
    message(STATUS "Keeping: ${target}")
    continue()
  endif()
  message(STATUS "Installing: ${target}")
  file(READ "${source_dir}/${name}" text)
  string(REPLACE "\nStateDir state\n" "\nStateDir ${root}/var/lib/wcsap/state\n" text "${text}")
  string(REPLACE "\nDataDir data\n" "\nDataDir ${root}/var/lib/wcsap/data\n" text "${text}")
  string(REPLACE "\nLogDir logs\n" "\nLogDir ${root}/var/log/wcsap\n" text "${text}")
  file(WRITE "${target}" "${text}")
endforeach()

foreach(folder lib/wcsap/state lib/wcsap/data log/wcsap)
  if(NOT EXISTS "${stage}${root}/var/${folder}")
    file(MAKE_DIRECTORY "${stage}${root}/var/${folder}")
    file(CHMOD "${stage}${root}/var/${folder}"
         PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_WRITE GROUP_EXECUTE SETGID)
  endif()
endforeach()

# Debian 12's packages keep their units in /lib.
set(units "${stage}${root}/lib/systemd/system")
foreach(unit wcsapd.service wcsap-digest.service)
  configure_file("${source_dir}/packaging/${unit}.in" "${units}/${unit}" @ONLY)
endforeach()
configure_file("${source_dir}/packaging/wcsap-digest.timer" "${units}/wcsap-digest.timer" COPYONLY)

# Debian's zsh has one folder for what packages bring, and another under /usr/local.
if(prefix STREQUAL "/usr")
  file(COPY "${source_dir}/packaging/completion/_wcsap" DESTINATION "${stage}/usr/share/zsh/vendor-completions")
else()
  file(COPY "${source_dir}/packaging/completion/_wcsap" DESTINATION "${stage}${prefix}/share/zsh/site-functions")
endif()
