#pragma once

#include "wcsap/core/ruling.h"
#include "wcsap/engine/engine.h"

/// Which tests a transaction runs at each SMTP command, and what it makes of their verdict. Replay and explain go by
/// this too. Only the gateway has the early ones.
namespace wcsap::stages {

enum class Stage { connect, mail, rcpt, data };

/// By the request's STATE.
Stage stage_of(const Request& request);
/// As STATE has it.
std::string state_of(Stage stage);

/// For Request::only_tests at connect and MAIL. Nothing if no test runs there.
std::optional<Strings> early_tests(const Settings& settings, const Request& request);
/// Whether that call refuses the client, or would without Monitor. If so, its reply code is made to fit the stage.
bool conclude_early(const Settings& settings, CallRecord& call);
/// What the calls at RCPT keep of an early one, whose own block is logged only if it refuses. It is named after its
/// stage. Nothing if there is nothing to keep.
std::optional<TestReport> summary_of_early(const CallRecord& call, bool was_withheld);
bool is_early_summary(const TestReport& test);
bool tells_of_withheld_refusal(const TestReport& test);

/// Whether the recipient skips CheckingOrder.
bool is_unfiltered(const Settings& settings, bool is_postmaster);
/// For Request::only_tests at RCPT.
Strings recipient_tests(const Engine& engine, bool is_postmaster);
/// Whether that call went past RBL and left its block lists for after the message.
bool awaits_block_lists(const CallRecord& call);
/// What a call at RCPT that did not refuse leaves for the message's tests.
Standing standing_after(const Engine& engine, const CallRecord& call);

/// Whether it comes from the limits on a message's structure, which hold for every recipient.
bool is_over_limit(const Ruling& ruling);
Verdict verdict_on_message(const Settings& settings, const Ruling& ruling);

/// For Request::only_tests after the message.
Strings late_tests(const Engine& engine, bool is_postmaster);
/// Puts what LateRBLAction makes of that call in place of the chain's verdict, and gives it.
Treatment conclude_late(const Settings& settings, CallRecord& call);
/// For a late call that rejects a message which other recipients take: SMTP has one reply for all.
void junk_instead(CallRecord& call);
bool was_junked_instead(const CallRecord& call);

} // namespace wcsap::stages
