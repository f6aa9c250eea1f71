pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS *.c)
add_executable(unit-tests ${unit_sources})
target_include_directories(unit-tests PRIVATE .)
target_compile_definitions(unit-tests PRIVATE FIXTURES="${PROJECT_SOURCE_DIR}/tests/fixtures")
target_link_libraries(unit-tests PRIVATE corewatch_app PkgConfig::CRITERION)
# Criterion's macros trip these. Test code is compiled for build time, not for speed.
target_compile_options(unit-tests PRIVATE -O1 -Wno-pedantic -Wno-conversion -Wno-write-strings)
set_target_properties(unit-tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
