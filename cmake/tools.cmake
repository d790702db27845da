# What the operator's tools add to the build.
install(FILES packaging/completion/wcsap.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME wcsap)
