#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/message/message_bytes.h"
#include "wcsap/scanners/lesson.h"
#include "wcsap/scanners/scanner_down.h"

namespace wcsap {

/// Runs the bogofilter program. Its calls throw ScannerDown.
class Bogofilter {
public:
    /// In the order of the program's exit statuses.
    enum class Class { spam, ham, unsure };
    struct Opinion {
        Class kind;
        /// From 0 to 1, as the program prints it; empty while it has learned nothing.
        std::string score;
    };

    explicit Bogofilter(const Settings& settings);

    [[nodiscard]] Opinion classify(const MessageBytes& message) const;
    /// Takes back what it was told of the message before.
    void train(const MessageBytes& message, Lesson before, Lesson now) const;

private:
    /// The exit status and the output.
    [[nodiscard]] std::pair<int, std::string> run(std::string options, const MessageBytes& message) const;

    std::string program_;
    std::string folder_;
    Millis patience_;
};

} // namespace wcsap
