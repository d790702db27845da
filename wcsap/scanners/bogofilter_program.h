#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/scanners/scanner_down.h"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace wcsap {

/// How many messages of each kind Bogofilter has learned.
struct LessonCounts {
    std::int64_t spam = 0;
    std::int64_t ham = 0;

    [[nodiscard]] bool reach(int least) const { return spam >= least && ham >= least; }
    /// The counts for people, with what follows from too few.
    [[nodiscard]] std::string standing(int least) const;
};

/// The bogofilter program with the site's word list, whichever database it was built for. `wcsap` has this too, for
/// doctor. Its calls throw ScannerDown.
class BogofilterProgram {
public:
    struct Outcome {
        int status = 0;
        std::string output;
    };

    BogofilterProgram(const Settings& settings, Millis patience);

    [[nodiscard]] const std::string& folder() const { return folder_; }
    [[nodiscard]] Outcome run(const Strings& options, std::string_view input) const;
    /// The same, but nothing while there is no word list. The program then fails, yet mail must not be deferred.
    [[nodiscard]] std::optional<Outcome> consult(const Strings& options, std::string_view input) const;
    [[nodiscard]] LessonCounts counts() const;

private:
    std::string program_;
    std::string folder_;
    Millis patience_;
};

} // namespace wcsap
