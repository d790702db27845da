#include "wcsap/engine/mail/live_examiner.h"

#include "wcsap/scanners/scanner_down.h"

namespace wcsap {

MessageEvidence LiveExaminer::answer(const Question& question) {
    for (const auto& known : answers_)
        if (known.question == question.name) return known;
    MessageEvidence evidence{question.name};
    try {
        evidence.words = question.look(specimen_);
    } catch (const ScannerDown& fault) {
        evidence.answered = false;
        evidence.words = {fault.what()};
    }
    answers_.push_back(evidence);
    return evidence;
}

} // namespace wcsap
