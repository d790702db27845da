if(WCSAP_TESTS)
  wcsap_sources(unit_sources unit)
  add_executable(unit_tests ${unit_sources})
  target_precompile_headers(unit_tests PRIVATE ${PROJECT_SOURCE_DIR}/cmake/precompiled.h <doctest/doctest.h>)
  set_source_files_properties(unit/main.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
  # The product's code is what must be optimised; the tests' own compiles far faster without.
  target_compile_options(unit_tests PRIVATE -O0 -U_FORTIFY_SOURCE)
  target_compile_definitions(unit_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS DOCTEST_CONFIG_USE_STD_HEADERS
                                                WCSAP_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(unit_tests PRIVATE wcsap_server)
endif()

if(WCSAP_FUZZ)
  file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.cpp)
  foreach(source IN LISTS fuzz_sources)
    get_filename_component(name ${source} NAME_WE)
    add_executable(fuzz_${name} ${source})
    target_precompile_headers(fuzz_${name} REUSE_FROM wcsap_engine)
    target_link_libraries(fuzz_${name} PRIVATE wcsap_server -fsanitize=fuzzer)
  endforeach()
endif()

add_executable(policy_load EXCLUDE_FROM_ALL bench/policy_load.cpp)
target_link_libraries(policy_load PRIVATE wcsap_engine wcsap_shared_libraries)
