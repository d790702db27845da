install(TARGETS wcsap wcsapd)
install(DIRECTORY docs/ TYPE DOC)
install(FILES README.md TYPE DOC)

# At install time, because `cmake --install --prefix` decides where the folders are.
install(CODE "set(source_dir \"${PROJECT_SOURCE_DIR}\")")
install(SCRIPT cmake/install_settings.cmake)
