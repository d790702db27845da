#include "wcsap/tools/logs/passage.h"

#include "wcsap/core/ruling.h"
#include "wcsap/engine/front_ends.h"
#include "wcsap/tools/logs/call_summary.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

constexpr std::size_t most_waiting = 2000;
/// A message's recipients are logged one after the other, but other messages can come between.
constexpr std::size_t most_recent_holds = 200;

std::string_view front_end_of(const CallRecord& block) {
    std::string_view name = block.front_end;
    if (!is_chain_call(block)) name.remove_suffix(front_ends::data_suffix.size());
    return name;
}

/// The plain command's call at RCPT, whose caller will ask `wcsap message` about the same recipient, as Exim does.
bool is_forerunner(const CallRecord& block) {
    return block.front_end == front_ends::command && block.request.get(Parameter::rcpt) &&
           parse_boolean(parameter_of(block, Parameter::data)).value_or(false);
}

std::string envelope_key(const CallRecord& block, std::string_view front_end) {
    std::string key(front_end);
    for (const auto parameter : {Parameter::ip, Parameter::cdn, Parameter::from, Parameter::rcpt})
        (key += '\n') += parameter_of(block, parameter);
    if (front_end != front_ends::command) (key += '\n') += parameter_of(block, Parameter::trcpt);
    return key;
}

std::string envelope_key(const CallRecord& block) { return envelope_key(block, front_end_of(block)); }

bool is_at_data(const CallRecord& block) { return block.request.get(Parameter::state) == "DATA"; }

bool is_last_word(const CallRecord& block) {
    if (is_chain_call(block)) return false;
    // Monitor lets the work go on after a refusal that no test gave, and that is logged with no other step.
    return block.verdict.refuses() || !block.withheld || block.tests.size() > 1;
}

} // namespace

CallRecord Passage::merged() && {
    auto whole = std::move(blocks.front());
    for (auto later = blocks.begin() + 1; later != blocks.end(); ++later) {
        if (is_last_word(*later) && is_at_data(*later)) whole.id = later->id;
        const auto standing = Standing::of(*later);
        for (auto& test : later->tests)
            if (test.name != Standing::test_name || standing.value().trusted) whole.tests.push_back(std::move(test));
        for (auto& header : later->headers)
            if (std::find(whole.headers.begin(), whole.headers.end(), header) == whole.headers.end())
                whole.headers.push_back(std::move(header));
        whole.warnings.insert(whole.warnings.end(), later->warnings.begin(), later->warnings.end());
        if (later->judgement().action == Action::accept || whole.judgement().refuses()) continue;
        whole.verdict = std::move(later->verdict);
        whole.withheld = std::move(later->withheld);
    }
    return whole;
}

void PassageGatherer::add(CallRecord block) {
    if (block.front_end == front_ends::message) drop_forerunner(block);
    if (is_forerunner(block) ||
        (front_ends::sees_messages(front_end_of(block)) && block.request.get(Parameter::rcpt))) {
        auto key = envelope_key(block);
        if (is_chain_call(block) && !is_at_data(block)) {
            if (!block.verdict.refuses()) {
                waiting_.emplace_back().blocks.push_back(std::move(block));
                by_envelope_.emplace(std::move(key), std::prev(waiting_.end()));
                if (waiting_.size() > most_waiting) close(waiting_.begin());
                return;
            }
        } else if (const auto [first, end] = by_envelope_.equal_range(key); first != end) {
            // The newest, because a client that gave up before may have left an older one.
            const auto passage = std::prev(end)->second;
            if (is_last_word(passage->blocks.emplace_back(std::move(block)))) close(passage);
            return;
        }
    }
    Passage alone;
    alone.blocks.push_back(std::move(block));
    hand_on(alone);
}

/// `wcsap message` runs the envelope's tests again, so its blocks tell all.
void PassageGatherer::drop_forerunner(const CallRecord& block) {
    const auto [first, end] = by_envelope_.equal_range(envelope_key(block, front_ends::command));
    if (first == end) return;
    const auto newest = std::prev(end);
    waiting_.erase(newest->second);
    by_envelope_.erase(newest);
}

void PassageGatherer::finish() {
    while (!waiting_.empty()) close(waiting_.begin());
}

void PassageGatherer::close(Waiting::iterator passage) {
    const auto [first, end] = by_envelope_.equal_range(envelope_key(passage->blocks.front()));
    by_envelope_.erase(std::find_if(first, end, [&](const auto& entry) { return entry.second == passage; }));
    hand_on(*passage);
    waiting_.erase(passage);
}

void PassageGatherer::hand_on(Passage& passage) {
    if (const auto& last = passage.blocks.back();
        !is_chain_call(last) && last.judgement().action == Action::quarantine) {
        passage.repeats_a_hold =
            std::find(recently_held_.begin(), recently_held_.end(), last.id) != recently_held_.end();
        if (!passage.repeats_a_hold) recently_held_.push_back(last.id);
        if (recently_held_.size() > most_recent_holds) recently_held_.pop_front();
    }
    visit_(passage);
}

std::vector<Passage> passages_of(std::vector<CallRecord> blocks) {
    std::vector<Passage> passages;
    PassageGatherer gatherer([&](Passage& passage) { passages.push_back(std::move(passage)); });
    for (auto block = blocks.rbegin(); block != blocks.rend(); ++block) gatherer.add(std::move(*block));
    gatherer.finish();
    std::stable_sort(passages.begin(), passages.end(), [](const auto& left, const auto& right) {
        return left.blocks.back().started < right.blocks.back().started;
    });
    std::reverse(passages.begin(), passages.end());
    return passages;
}

} // namespace wcsap::tools
