#include "wcsap/cli/commands.h"

int main(int argc, char** argv) { return wcsap::cli::run_program(wcsap::cli::wcsap_program(), argc, argv); }
