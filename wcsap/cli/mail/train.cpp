#include "wcsap/cli/mail/commands.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/message/disk.h"
#include "wcsap/message/mail_folder.h"
#include "wcsap/message/message_buffer.h"
#include "wcsap/scanners/bogofilter.h"
#include "wcsap/server/privileges.h"

#include <filesystem>
#include <span>
#include <utility>

namespace wcsap::cli {
namespace {

/// For one run of Bogofilter, during which mail waits for the word list.
constexpr std::size_t batch_bytes = std::size_t{1} << 20;

/// What Bogofilter is to see of each message, one after another.
struct Samples {
    MessageBytes bytes;
    std::vector<std::size_t> sizes;
};

Samples gather_samples(std::span<const std::string> paths) try {
    MessageBuffer buffer(std::filesystem::temp_directory_path());
    std::vector<std::size_t> sizes;
    for (const auto& path : paths) {
        const auto before = sizes.size();
        for_each_saved_message(path, [&](const MessageBytes& message) {
            const auto sample = Bogofilter::sample_of(message);
            buffer.append(sample);
            sizes.push_back(sample.size());
        });
        if (sizes.size() == before) throw DiskError(path + " holds no message");
    }
    return {buffer.finish(), sizes};
} catch (const DiskError& fault) {
    throw UsageError(format("{}; nothing was learned", printable_utf8(fault.what())));
}

int train(const Invocation& invocation) {
    const auto& operands = invocation.operands;
    if (operands.size() < 2 || (operands[0] != "spam" && operands[0] != "ham"))
        throw UsageError("expected spam or ham, and then an mbox or a Maildir");
    LoadContext context;
    const auto settings =
        load_settings(ConfigSource::locate(invocation.config_file, invocation.overrides, context.warnings), context);
    if (settings.gateway.bogofilter.empty()) throw ConfigError("Bogofilter is not set, so there is nothing to train");
    // Root may be the only one who can read the mail, but the word list must be the daemon's.
    auto samples = gather_samples(std::span(operands).subspan(1));
    drop_root(settings);

    const Bogofilter bogofilter(settings);
    std::size_t learned = 0;
    try {
        while (learned < samples.sizes.size()) {
            Strings batch;
            for (std::size_t size = 0; size < batch_bytes && learned + batch.size() < samples.sizes.size();
                 size += batch.back().size()) {
                batch.push_back(samples.bytes.read(samples.sizes[learned + batch.size()]));
                samples.bytes = samples.bytes.without_first(batch.back().size());
            }
            bogofilter.train(batch, operands[0] == "spam" ? Lesson::spam : Lesson::ham);
            learned += batch.size();
        }
        const auto counts = bogofilter.counts();
        print(format("{} learned as {}\n{}\n", learned, operands[0], counts.standing(settings.gateway.least_lessons)));
    } catch (const ScannerDown& fault) {
        print_diagnostic(format("{}; {} of {} messages were learned", fault.what(), learned, samples.sizes.size()));
        return exit_defer;
    }
    return exit_ok;
}

} // namespace

Subcommand train_command() {
    return {.name = "train",
            .summary = "Teach Bogofilter the messages of mbox files, Maildirs or single files.",
            .operands = "spam PATH... | ham PATH...",
            .run = train};
}

} // namespace wcsap::cli
