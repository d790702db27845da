#include "wcsap/daemon/serve.h"

int main(int argc, char** argv) {
    using namespace wcsap;
    const cli::Program program{
        "wcsapd",
        {serve_command(), quarantine_command(), digest_command(), train_command(), user_command(),
         check_files_command()},
        "\nSIGHUP reloads the settings, as does a change to any file. SIGTERM finishes the work in hand.",
        8,
        "Postfix policy service, milter, filtering gateway and web manager"};
    return cli::run_program(program, argc, argv);
}
