# What the operator's tools add to the build.
install(FILES packaging/completion/wcsap.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME wcsap)
# Debian's zsh looks in vendor-completions for what packages bring; every zsh looks in site-functions under /usr/local.
set(WCSAP_ZSH_COMPLETIONS ${CMAKE_INSTALL_DATADIR}/zsh/site-functions CACHE STRING "Where the zsh completion goes")
install(FILES packaging/completion/_wcsap DESTINATION ${WCSAP_ZSH_COMPLETIONS})
