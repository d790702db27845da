#include "wcsap/core/message_chain.h"

#include <algorithm>

namespace wcsap {
namespace {

void run_or_defer(const MessageChain::Link& link, MessageCall& call) try {
    link.filter->run(call);
} catch (const Unanswered& fault) {
    call.report({.code = lowercase(link.name) + ".down",
                 .text = "the scanner is not available, try again later",
                 .detail = fault.what(),
                 .status = "3.0",
                 .response = Response::of_code(451),
                 .uncertain = true});
    call.warn(fault.what());
}

} // namespace

MessageChain::Result MessageChain::judge(const Envelope& envelope, const Standing& standing, World world,
                                         Examiner& examiner, std::string id) const {
    Result result{{.id = std::move(id), .started = world.clock.started(), .request = envelope.request}};
    auto& tests = result.record.tests;
    MessageCall call(envelope, world, settings_.total_wait, result.record, standing, examiner);
    call.tests_private_clients_ = settings_.test_private_clients;
    bool is_refused = false;
    for (const auto& link : links_) {
        if ((standing.trusted && link.scope == Scope::strangers) || (is_refused && link.kind == Kind::scanner))
            continue;
        const auto began = world.clock.elapsed();
        tests.push_back({.name = link.name});
        run_or_defer(link, call);
        auto& test = tests.back();
        test.took = world.clock.elapsed() - began;
        // The first finding with an action is taken for the one that decided.
        const auto first_acting = std::find_if(test.findings.begin(), test.findings.end(),
                                               [](const auto& one) { return one.response.action != Action::none; });
        std::stable_sort(first_acting, test.findings.end(), [](const auto& left, const auto& right) {
            return fate_of(left.response) > fate_of(right.response);
        });
        const auto fate = fate_of(test.main_finding().response);
        if (link.scope == Scope::danger && fate != Fate::deliver) result.found_danger = true;
        if (test.findings.empty() && test.evidence.empty()) tests.pop_back();
        is_refused = is_refused || fate == Fate::reject;
        if (fate == Fate::defer || (fate == Fate::reject && link.kind != Kind::signature)) break;
    }
    result.removed_headers = call.removed_headers();
    return result;
}

} // namespace wcsap
