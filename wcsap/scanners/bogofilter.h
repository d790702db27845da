#pragma once

#include "wcsap/message/message_bytes.h"
#include "wcsap/scanners/bogofilter_program.h"
#include "wcsap/scanners/lesson.h"

namespace wcsap {

/// Asks and teaches Bogofilter. Its calls throw ScannerDown.
class Bogofilter {
public:
    /// In the order of the program's exit statuses.
    enum class Class { spam, ham, unsure };
    struct Opinion {
        Class kind;
        /// From 0 to 1, as the program prints it; empty while it has learned nothing.
        std::string score;
    };

    explicit Bogofilter(const Settings& settings) : program_(settings, settings.gateway.scan_wait) {}

    /// All that it is shown of a message. Its time and memory grow with each new word.
    static std::string sample_of(const MessageBytes& message);

    [[nodiscard]] Opinion classify(const MessageBytes& message) const;
    [[nodiscard]] LessonCounts counts() const { return program_.counts(); }
    /// Takes back what it was told of the message before.
    void train(const MessageBytes& message, Lesson before, Lesson now) const;
    /// Many in one run. Each is a sample_of().
    void train(const Strings& samples, Lesson lesson) const;

private:
    void register_with(const Strings& options, std::string_view input) const;

    BogofilterProgram program_;
};

} // namespace wcsap
