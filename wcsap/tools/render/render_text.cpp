#include "wcsap/core/format.h"
#include "wcsap/core/soft_reject.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/render/render.h"
#include "wcsap/tools/report/table.h"

#include <algorithm>
#include <array>

namespace wcsap::tools {
namespace {

using Lines = std::vector<TraceLine>;

/// ECMA-48 8.3.117, in the order of Tone.
constexpr std::array<std::string_view, 6> renditions{"", "1", "2", "32", "33", "31"};

std::size_t width_of(const std::string& cell) {
    const auto shown = printable_utf8(cell);
    return static_cast<std::size_t>(
        std::count_if(shown.begin(), shown.end(), [](char c) { return (c & 0xc0) != 0x80; }));
}

void add_table(Lines& lines, const Table& table) {
    lines.emplace_back();
    lines.push_back({0, Tone::heading, table.title});
    if (table.rows.empty()) return lines.push_back({1, Tone::faint, "none"});
    std::vector<std::size_t> widths;
    for (const auto& column : table.columns) widths.push_back(column.size());
    for (const auto& row : table.rows)
        for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
    const auto add_row = [&](Tone tone, Strings cells) {
        for (std::size_t i = 0; i < cells.size(); ++i)
            cells[i].insert(i < table.first_number ? cells[i].size() : 0, widths[i] - width_of(cells[i]), ' ');
        lines.push_back({1, tone, std::string(join(cells, "  "))});
        lines.back().text.erase(lines.back().text.find_last_not_of(' ') + 1);
    };
    add_row(Tone::faint, table.columns);
    for (const auto& row : table.rows) add_row(Tone::plain, row);
}

void add_senders(Lines& lines, const Found& found) {
    if (found.senders.empty()) return;
    Table table{"By sender", {"calls", "sender", "last call", "test", "reason"}, 5};
    for (const auto& row : found.senders)
        table.rows.push_back({format("{:>5}", grouped(row.calls)), row.sender.substr(0, 80), row.last_id, row.last_test,
                              row.last_reason});
    Lines shown;
    add_table(shown, table);
    lines.insert(lines.end(), shown.begin() + 1, shown.end()); // Each call has ended with an empty line.
    if (found.has_more_senders) lines.push_back({1, Tone::faint, "and rarer ones; --by-sender and --limit show more"});
    lines.emplace_back();
}

template <class Group> void add_examples(Lines& lines, const Group& group) {
    for (const auto& example : group.examples) {
        lines.push_back({1, Tone::plain, format("{} {} {}", short_time(example.time), example.id, example.envelope)});
        lines.push_back({2, Tone::faint, example.detail});
    }
    if (const auto more = group.calls - std::ssize(group.examples); more > 0 && !group.examples.empty())
        lines.push_back({1, Tone::faint, format("and {} more", grouped(more))});
    lines.emplace_back();
}

} // namespace

std::string as_text(const std::vector<TraceLine>& trace, Colour colour) {
    std::string text;
    for (const auto& line : trace) {
        const auto rendition = colour == Colour::on ? renditions.at(static_cast<std::size_t>(line.tone)) : "";
        text.append(2 * static_cast<std::size_t>(line.depth), ' ');
        text += rendition.empty() ? printable_utf8(line.text)
                                  : format("\x1b[{}m{}\x1b[0m", rendition, printable_utf8(line.text));
        text += '\n';
    }
    return text;
}

std::string as_text(const Found& found, Colour colour) {
    Lines lines;
    for (const auto& call : found.calls) {
        const auto& verdict = call.judgement();
        lines.push_back({0, tone_of(verdict.action),
                         format("{} {} {}{}{}{}", short_time(call.started), call.id,
                                call.withheld ? format("{}: would ", withheld_by(call)) : "", name_of(verdict.action),
                                verdict.test.empty() ? "" : " by ", verdict.test)});
        lines.push_back({1, Tone::plain, envelope_line(call)});
        lines.push_back({1, Tone::plain, verdict.reply()});
        const auto reason = reason_of(call);
        const bool names_setting = verdict.setting.empty() || contains(reason, verdict.setting);
        lines.push_back({1, Tone::faint, names_setting ? reason : format("{} [{}]", reason, verdict.setting)});
        lines.emplace_back();
    }
    add_senders(lines, found);
    const auto matches = count_of(found.matches, "call");
    lines.push_back(
        {0, Tone::heading,
         found.calls.empty() || found.matches == std::ssize(found.calls)
             ? matches + " found."
             : format("The newest {} of {}; --limit shows more.", grouped(std::ssize(found.calls)), matches)});
    return as_text(lines, colour);
}

std::string as_text(const Replay& replay, Colour colour) {
    Lines lines;
    for (const auto& group : replay.changes) {
        lines.push_back(
            {0, tone_of(group.after.action),
             format("{}: {} -> {}", count_of(group.calls, "call"), group.before.text(), group.after.text())});
        add_examples(lines, group);
    }
    for (const auto& group : replay.undetermined_groups) {
        lines.push_back(
            {0, Tone::heading, format("{} undetermined, by {}", count_of(group.calls, "call"), group.lack)});
        add_examples(lines, group);
    }
    lines.push_back({0, Tone::heading,
                     format("{} replayed: {} unchanged, {} changed, {} undetermined.", count_of(replay.calls, "call"),
                            grouped(replay.unchanged), grouped(replay.changed), grouped(replay.undetermined))});
    if (replay.changed > 0)
        lines.push_back({0, Tone::plain,
                         format("{} no longer accepted, {} newly accepted.", grouped(replay.newly_refused),
                                grouped(replay.newly_accepted))});
    if (replay.withheld > 0)
        lines.push_back({0, Tone::plain,
                         format("Monitor or SoftReject had withheld {}; they are compared as if enforced.",
                                count_of(replay.withheld, "verdict"))});
    if (replay.skipped > 0)
        lines.push_back({0, Tone::plain,
                         count_of(replay.skipped, "verdict") +
                             " on limits, syntax, who exists or unrecorded content not replayed."});
    if (replay.log.damaged > 0)
        lines.push_back({0, Tone::doubtful, count_of(replay.log.damaged, "damaged block") + " skipped."});
    return as_text(lines, colour);
}

std::string as_text(const Report& report, Colour colour) {
    Lines lines{{0, Tone::plain, period_of(report)}};
    if (report.log.damaged > 0)
        lines.push_back({0, Tone::doubtful, count_of(report.log.damaged, "damaged block") + " skipped."});
    const ReportTables tables(report);
    if (report.totals.calls() > 0)
        for (const auto* table : {&tables.days, &tables.tests, &tables.networks, &tables.domains, &tables.lists,
                                  &tables.rules, &tables.latency})
            add_table(lines, *table);
    for (const auto& table : tables.signatures) add_table(lines, table);
    return as_text(lines, colour);
}

std::string as_text(const std::vector<Check>& checks, Colour colour) {
    constexpr std::array tones{Tone::good, Tone::faint, Tone::doubtful, Tone::bad};
    Lines lines;
    for (const auto& check : checks) {
        lines.push_back(
            {0, tones.at(static_cast<std::size_t>(check.result)),
             format("{:<7} {}: {}", name_of(check.result), trim(check.topic + ' ' + check.subject), check.finding)});
        if (!check.remedy.empty()) lines.push_back({4, Tone::plain, "Remedy: " + check.remedy});
    }
    const auto count = [&](Check::Result result) {
        return std::count_if(checks.begin(), checks.end(), [&](const auto& check) { return check.result == result; });
    };
    lines.push_back({0, Tone::heading,
                     format("{}, {}.", count_of(count(Check::Result::fault), "fault"),
                            count_of(count(Check::Result::warning), "warning"))});
    return as_text(lines, colour);
}

} // namespace wcsap::tools
