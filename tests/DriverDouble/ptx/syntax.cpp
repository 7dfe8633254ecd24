#include "syntax.h"

#include <algorithm>
#include <cctype>
#include <cstring>
#include <set>

namespace ptx {
namespace {
// Words, and single marks of punctuation.
class Tokens {
  public:
    explicit Tokens(const std::string& text) : rest(text.c_str()) { take(); }

    int line = 1;
    std::string next; // empty at the end

    std::string take() {
        while (std::isspace(*rest) || !std::strncmp(rest, "//", 2)) {
            line += *rest == '\n';
            rest += *rest == '/' ? std::strcspn(rest, "\n") : 1;
        }
        const char* start = rest;
        while (std::isalnum(*rest) || (*rest && std::strchr("_.$%", *rest)))
            rest++;
        rest += rest == start && *rest;
        std::string taken(start, rest);
        taken.swap(next);
        return taken;
    }

    bool accept(const char* token) {
        if (next.empty())
            fail("the text ends too soon");
        return next == token && !take().empty();
    }

    void expect(const char* token) {
        if (!accept(token))
            fail("'" + next + "' stands where '" + token + "' should");
    }

    int64_t number() {
        const bool negative = accept("-");
        if (!std::isdigit(next[0]))
            fail("'" + next + "' is not a number");
        const uint64_t size = std::stoull(take(), nullptr, 0);
        return negative ? -size : size;
    }

    [[noreturn]] void fail(const std::string& why) const {
        throw Untranslatable("line " + std::to_string(line) + ": " + why);
    }

  private:
    const char* rest;
};

const std::map<std::string, Space> Spaces = {{".global", Space::Constant}, // tables, which kernels only read
                                             {".const", Space::Constant},
                                             {".shared", Space::Shared},
                                             {".local", Space::Local},
                                             {".param", Space::Parameter}};

// Of a type such as ".f32".
size_t readTypeBytes(Tokens& tokens) {
    const std::string type = tokens.take();
    const size_t bytes = type == ".pred" ? 4 : type.size() > 2 ? std::atoi(&type[2]) / 8 : 0;
    if (bytes == 0)
        tokens.fail("unknown type " + type);
    return bytes;
}

// Such as ".const .align 4 .b8 table[3] = {1, 2, 3}".
Variable readVariable(Tokens& tokens) {
    if (!Spaces.count(tokens.next))
        tokens.fail("unknown directive " + tokens.next);
    const Space space = Spaces.at(tokens.take());
    if (tokens.accept(".align"))
        tokens.number();
    const size_t itemBytes = readTypeBytes(tokens);
    Variable variable{tokens.take(), space, itemBytes, {}};
    if (tokens.accept("[")) {
        variable.bytes *= tokens.number();
        tokens.expect("]");
    }
    if (tokens.accept("=")) {
        tokens.expect("{");
        do {
            const int64_t item = tokens.number();
            const char* bytes = reinterpret_cast<const char*>(&item);
            variable.initial.insert(variable.initial.end(), bytes, bytes + itemBytes);
        } while (tokens.accept(","));
        tokens.expect("}");
    }
    if (space == Space::Constant)
        variable.initial.resize(variable.bytes);
    return variable;
}

// Such as ".b32 %r<16>", which declares %r0 to %r15.
void readRegisters(Tokens& tokens, Entry& entry) {
    const size_t bytes = readTypeBytes(tokens);
    do {
        const std::string name = tokens.take();
        if (!tokens.accept("<")) {
            entry.registerBytes[name] = bytes;
            continue;
        }
        for (int64_t index = tokens.number(); index-- > 0;)
            entry.registerBytes[name + std::to_string(index)] = bytes;
        tokens.expect(">");
    } while (tokens.accept(","));
}

Statement readStatement(Tokens& tokens) {
    Statement statement;
    statement.line = tokens.line;
    if (tokens.accept("@")) {
        statement.guardNegated = tokens.accept("!");
        statement.guard = tokens.take();
    }
    statement.opcode = tokens.take();
    if (tokens.accept(":")) {
        statement.label.swap(statement.opcode);
        return statement;
    }
    while (!tokens.accept(";")) {
        if (tokens.accept("+")) {
            statement.offset = tokens.number();
        } else if (tokens.accept("-")) {
            statement.operands.push_back("-" + tokens.take());
        } else if (tokens.accept("{")) {
            // Only its braces say which way a move between one register and two goes.
            if (statement.opcode.starts_with("mov."))
                statement.opcode += statement.operands.empty() ? ".unpack" : ".pack";
        } else if (!tokens.accept(",") && !tokens.accept("}") && !tokens.accept("[") && !tokens.accept("]")) {
            statement.operands.push_back(tokens.take());
        }
    }
    return statement;
}

void readBody(Tokens& tokens, Entry& entry) {
    tokens.expect("{");
    for (int depth = 1; depth > 0;) {
        if (tokens.accept("{")) {
            depth++;
        } else if (tokens.accept("}")) {
            depth--;
        } else if (tokens.accept(".pragma")) {
            while (!tokens.accept(";"))
                tokens.take();
        } else if (tokens.accept(".reg")) {
            readRegisters(tokens, entry);
            tokens.expect(";");
        } else if (tokens.next[0] == '.') {
            entry.variables.push_back(readVariable(tokens));
            tokens.expect(";");
        } else {
            entry.statements.push_back(readStatement(tokens));
        }
    }
}

Entry readEntry(Tokens& tokens, const std::vector<Variable>& moduleVariables) {
    Entry entry;
    entry.name = tokens.take();
    tokens.expect("(");
    entry.variables.push_back(readVariable(tokens));
    tokens.expect(")");
    if (tokens.accept(".maxntid")) {
        entry.mostThreads = tokens.number();
        while (tokens.accept(","))
            entry.mostThreads *= tokens.number();
    }
    readBody(tokens, entry);

    std::set<std::string> named;
    for (const Statement& statement : entry.statements)
        named.insert(statement.operands.begin(), statement.operands.end());
    std::copy_if(moduleVariables.begin(), moduleVariables.end(), std::back_inserter(entry.variables),
                 [&](const Variable& variable) { return named.count(variable.name); });
    return entry;
}
} // namespace

Module parse(const std::string& text) {
    Tokens tokens(text);
    Module module;
    tokens.expect(".version");
    module.version = static_cast<int>(10 * std::atof(tokens.take().c_str()) + 0.5);
    tokens.expect(".target");
    if (!tokens.next.starts_with("sm_"))
        tokens.fail("unknown target " + tokens.next);
    module.target = std::atoi(&tokens.take()[3]);
    tokens.expect(".address_size");
    tokens.expect("64");

    std::vector<Variable> variables;
    while (!tokens.next.empty()) {
        if (tokens.accept(".visible") || tokens.accept(".weak"))
            continue;
        if (tokens.accept(".entry")) {
            module.entries.push_back(readEntry(tokens, variables));
        } else {
            variables.push_back(readVariable(tokens));
            tokens.expect(";");
        }
    }
    return module;
}
} // namespace ptx
