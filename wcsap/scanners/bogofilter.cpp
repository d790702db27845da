#include "wcsap/scanners/bogofilter.h"

#include "wcsap/core/format.h"

#include <array>
#include <cerrno>

namespace wcsap {
namespace {

constexpr std::size_t max_sample_size = std::size_t{512} << 10;

/// Such as -Sn: no longer spam, but ham.
std::string lesson_option(Lesson before, Lesson now) {
    constexpr std::array<std::string_view, 3> forget{"", "S", "N"};
    constexpr std::array<std::string_view, 3> learn{"", "s", "n"};
    return format("-{}{}", forget.at(static_cast<std::size_t>(before)), learn.at(static_cast<std::size_t>(now)));
}

} // namespace

std::string Bogofilter::sample_of(const MessageBytes& message) { return message.read(max_sample_size); }

Bogofilter::Opinion Bogofilter::classify(const MessageBytes& message) const {
    const auto outcome = program_.consult({"-TT"}, sample_of(message));
    if (!outcome) return {Class::unsure, ""};
    const auto& [status, output] = *outcome;
    const auto words = tokens(output, " \n");
    // A broken installation can exit with 1 or 2 as well, but prints no score.
    if (status > 2 || words.empty() || words.back().find_first_not_of("0123456789.e-") != std::string_view::npos)
        throw ScannerDown(format("bogofilter failed with status {}: {}", status, printable(trim(output), 200)));
    return {static_cast<Class>(status), std::string(words.back())};
}

void Bogofilter::train(const MessageBytes& message, Lesson before, Lesson now) const {
    register_with({lesson_option(before, now)}, sample_of(message));
}

void Bogofilter::train(const Strings& samples, Lesson lesson) const {
    std::string mbox;
    for (const auto& sample : samples) {
        mbox += "From wcsap\n";
        for (const auto line : split(sample, '\n'))
            mbox.append(line.starts_with("From ") ? ">" : "").append(line) += '\n';
        mbox += '\n';
    }
    register_with({"-M", lesson_option(Lesson::none, lesson)}, mbox);
}

void Bogofilter::register_with(const Strings& options, std::string_view input) const {
    if (!make_folders(program_.folder()))
        throw ScannerDown(format("cannot make {}: {}", program_.folder(), error_text(errno)));
    const auto [status, output] = program_.run(options, input);
    if (status != 0) throw ScannerDown("bogofilter could not be trained: " + printable(trim(output), 200));
}

} // namespace wcsap
