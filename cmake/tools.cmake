# What the operator's tools add to the build.
# doctor runs Bogofilter too, so that one file of the scanners goes into the engine.
set(bogofilter_program ${PROJECT_SOURCE_DIR}/wcsap/scanners/bogofilter_program.cpp)
list(REMOVE_ITEM server_sources ${bogofilter_program})
set_target_properties(wcsap_server PROPERTIES SOURCES "${server_sources}")
target_sources(wcsap_engine PRIVATE ${bogofilter_program})

install(FILES packaging/completion/wcsap.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME wcsap)
