#include "tests/fuzz/fuzz.h"
#include "wcsap/authres/field.h"
#include "wcsap/core/text.h"

using namespace wcsap;

void fuzz(std::string_view input) {
    const auto field = authres::Field::parse(input);
    require(authres::authserv_id_of(input) == field.authserv_id);
    const auto text = field.text();
    require(all_printable(text));
    const auto again = authres::Field::parse(text);
    require(again.results.size() == field.results.size());
    for (std::size_t i = 0; i < field.results.size(); ++i)
        require(again.results[i].method == field.results[i].method &&
                again.results[i].result == field.results[i].result);
}
