// PTX text as declarations and statements. Nothing here knows what an instruction does.
#pragma once

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace ptx {
// PTX that is malformed, or that the double does not know.
struct Untranslatable : std::runtime_error {
    using runtime_error::runtime_error;
};

enum class Space { Generic, Global, Shared, Local, Parameter, Constant };

struct Variable {
    std::string name;
    Space space;
    size_t bytes;
    std::vector<char> initial; // empty for memory that starts undefined
};

// A label if `opcode` is empty. Braces are dropped, and an address [base+offset] leaves its base among the operands.
struct Statement {
    std::string label, opcode;
    std::vector<std::string> operands;
    std::string guard; // the predicate before it, if any
    bool guardNegated = false;
    int64_t offset = 0;
    int line = 0;
};

struct Entry {
    std::string name;
    unsigned mostThreads = 1024;
    std::vector<Variable> variables;             // its parameter first, and the module's last
    std::map<std::string, size_t> registerBytes; // a predicate counts as 4 bytes
    std::vector<Statement> statements;
};

struct Module {
    int version = 0, target = 0; // each is 10 major + minor
    std::vector<Entry> entries;
};

Module parse(const std::string& text);
} // namespace ptx
