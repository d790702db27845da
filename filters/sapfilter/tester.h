#pragma once

#include "filters/sapfilter/rule.h"
#include "wcsap/core/mailbox.h"

namespace wcsap::rules {

enum class Truth { no, unknown, yes };

inline Truth truth(bool value) { return value ? Truth::yes : Truth::no; }

std::string part_of(const Mailbox& mailbox, Field::Part part);

/// Tests conditions against the values that a subclass supplies: those of a call, or made-up ones.
class Tester {
public:
    virtual ~Tester() = default;
    Truth test(const Condition& condition);
    virtual Truth test(const Comparison& comparison);

protected:
    struct Value {
        Truth present;
        std::string text{};
    };

    virtual Value value_of(Field field) = 0;
    /// A list has a line for the value, whatever that line says.
    virtual void meet(const InList& /*in*/, const List::Match& /*match*/) {}
    virtual void miss(const InList& /*in*/, const IndexDamaged& /*fault*/) {}
    /// The text with each field's value put in.
    Value fill(const Template& text);

private:
    Truth test_equals(const Equals& equals, const std::string& value);
    Truth test_in(const InList& in, Field field, const std::string& value);
    Truth test_compares(const Compares& compares, const std::string& value);
    Value fill(const Template& text, std::string (*convert)(std::string));
};

} // namespace wcsap::rules
