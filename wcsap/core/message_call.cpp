#include "wcsap/core/message_call.h"

namespace wcsap {

Strings MessageCall::observe(const Question& question) {
    auto evidence = examiner_.answer(question);
    calls_record_.tests.back().evidence.push_back({elapsed(), evidence});
    if (!evidence.answered) throw Unanswered(join(evidence.words, " "));
    return std::move(evidence.words);
}

} // namespace wcsap
