#include "wcsap/web/table_file.h"

#include "wcsap/config/text_file.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/words.h"
#include "wcsap/web/durable_file.h"

namespace wcsap::web {

void TableFile::for_each_row(const std::function<void(const Strings&)>& visit) const {
    for_each_line(decode_text(read_if_present(path_), path_), path_, [&](std::string_view line, int number) {
        if (number == 1 && trim(line) != format_tag_) throw BadValue(format("expected the line {}", format_tag_));
        if (number == 1 || trim(line).empty()) return;
        const auto words = parse_words(ireplace(trim(line), "\t", " "));
        if (!words) throw BadValue("a quotation mark is not closed");
        visit(*words);
    });
}

void TableFile::replace(const std::vector<Strings>& rows) const {
    auto text = format("{}\n", format_tag_);
    for (const auto& row : rows) {
        Strings words;
        for (const auto& word : row) words.push_back(quote_word(word));
        text += join(words, " ") + '\n';
    }
    replace_file(path_, text);
}

} // namespace wcsap::web
