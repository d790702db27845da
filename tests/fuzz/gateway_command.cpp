#include "tests/fuzz/fuzz.h"
#include "wcsap/gateway/command.h"
#include "wcsap/gateway/reply.h"

using namespace wcsap;
using namespace wcsap::gateway;

// What we pass on is one line, and reads the same a second time.
void fuzz(std::string_view input) {
    std::optional<PathArgument> parsed;
    bool is_mail = false;
    try {
        const auto command = Command::parse(input);
        is_mail = command.verb == "MAIL";
        parsed = is_mail ? PathArgument::of_mail(command.argument) : PathArgument::of_rcpt(command.argument);
    } catch (const Refusal& refusal) {
        const auto line = refusal.reply.line();
        return require(line.starts_with('5') && line.find_first_of("\r\n") == line.size() - 2);
    }
    const auto passed = '<' + parsed->path.address + "> " + join(parsed->path.parameters, " ");
    require(passed.find_first_of(std::string_view("\r\n\0", 3)) == std::string::npos);
    const auto again = is_mail ? PathArgument::of_mail("FROM:" + passed) : PathArgument::of_rcpt("TO:" + passed);
    require(again.path == parsed->path && !again.had_route && again.declared_size() <= INT64_MAX);
}
