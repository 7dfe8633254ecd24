// From an entry's statements to basic blocks of instructions, with a place for each register.
#include "forms.h"

#include <algorithm>
#include <functional>
#include <set>
#include <utility>

namespace ptx {
namespace {
const Forms& knownForms() {
    static const Forms forms = [] {
        Forms all;
        addArithmetic(all);
        addConversions(all);
        addAccesses(all);
        addWarpWide(all);
        return all;
    }();
    return forms;
}

[[noreturn]] void refuse(const Statement& statement, const std::string& why) {
    throw Untranslatable("line " + std::to_string(statement.line) + ": " + why);
}

bool startsWithAny(const std::string& text, std::initializer_list<const char*> starts) {
    return std::any_of(starts.begin(), starts.end(), [&](const char* start) { return text.starts_with(start); });
}

bool removePart(std::string& opcode, const std::string& part) {
    const size_t at = opcode.find(part + ".");
    if (at != std::string::npos)
        opcode.erase(at, part.size());
    return at != std::string::npos;
}

// An instruction whose operands are still names.
struct Step {
    Statement statement;
    const Form* form;
    Space space = Space::Generic;
    bool isVolatile = false;
};

Step stepOf(const Statement& statement) {
    static const std::pair<const char*, Space> spaces[] = {{".global", Space::Global},
                                                           {".shared", Space::Shared},
                                                           {".local", Space::Local},
                                                           {".param", Space::Parameter},
                                                           {".const", Space::Constant}};
    Step step{statement, nullptr};
    std::string name = statement.opcode;
    if (startsWithAny(name, {"ld.", "st.", "atom."})) {
        step.isVolatile = removePart(name, ".volatile");
        removePart(name, ".nc");
        for (const auto& [part, space] : spaces)
            step.space = removePart(name, part) ? space : step.space;
    }
    const auto form = knownForms().find(name);
    if (form == knownForms().end() || form->second.operandBytes.size() != statement.operands.size() ||
        !statement.guard.empty())
        refuse(statement, "unknown instruction " + statement.opcode);
    step.form = &form->second;
    return step;
}

class Translator {
  public:
    explicit Translator(Entry parsed) : entry(std::move(parsed)) {}

    Kernel run() {
        kernel = {entry.name, entry.mostThreads, entry.variables, {}, {}};
        splitIntoBlocks();
        findLongLivedRegisters();
        for (size_t block = 0; block < steps.size(); block++)
            placeRegisters(steps[block], kernel.blocks[block]);
        linkBlocks();
        findMeetings();
        return std::move(kernel);
    }

  private:
    Entry entry;
    Kernel kernel;
    std::vector<std::vector<Step>> steps; // by block
    std::map<size_t, Statement> jumps;    // the branch or return that ends a block
    std::map<std::string, unsigned> labels;
    std::set<std::string> outliveBlock; // registers whose value passes from one block to another
    std::map<std::string, uint32_t> places;
    std::map<size_t, std::vector<uint32_t>> freePlaces; // by the bytes of a lane

    void startBlock() {
        steps.emplace_back();
        kernel.blocks.emplace_back();
    }

    void splitIntoBlocks() {
        startBlock();
        for (const Statement& statement : entry.statements) {
            const std::string& opcode = statement.opcode;
            if (opcode.empty()) {
                if (kernel.blocks.back().statements > 0)
                    startBlock();
                labels[statement.label] = steps.size() - 1;
                continue;
            }
            kernel.blocks.back().statements++;
            kernel.blocks.back().slowStatements += startsWithAny(opcode, {"div.", "rem.", "rcp.", "sqrt."});
            if (opcode == "bra" || opcode == "bra.uni" || opcode == "ret") {
                jumps[steps.size() - 1] = statement;
                startBlock();
            } else if (opcode == "bar.sync" && statement.operands == std::vector<std::string>{"0"} &&
                       statement.guard.empty()) {
                kernel.blocks.back().ending = BasicBlock::Barrier;
                startBlock();
            } else {
                addStep(stepOf(statement));
            }
        }
    }

    // Loads, stores and conversions may name wider registers than their type. Those go through a conversion here.
    void addStep(Step step) {
        Statement& statement = step.statement;
        const std::string& opcode = statement.opcode;
        const size_t typeAt = opcode.starts_with("cvt.") ? opcode.rfind('.', opcode.rfind('.') - 1) : opcode.rfind('.');
        std::vector<Step> after;
        for (size_t index = 0; index < statement.operands.size(); index++) {
            std::string& operand = statement.operands[index];
            const auto declared = entry.registerBytes.find(operand);
            const size_t bytes = step.form->operandBytes[index];
            if (declared == entry.registerBytes.end() || declared->second == bytes)
                continue;
            if (declared->second < bytes || !startsWithAny(opcode, {"ld.", "st.", "cvt."}))
                refuse(statement, operand + " has the wrong size for " + opcode);
            const std::string narrow = "narrow " + std::to_string(entry.registerBytes.size());
            const std::string narrowBits = std::to_string(8 * bytes), wideBits = std::to_string(8 * declared->second);
            entry.registerBytes[narrow] = bytes;
            const std::string sign = opcode[typeAt + 1] == 's' ? ".s" : ".u";
            if (index < step.form->results)
                after.push_back(stepOf({"", "cvt.u" + wideBits + sign + narrowBits, {operand, narrow}, ""}));
            else
                steps.back().push_back(stepOf({"", "cvt.u" + narrowBits + ".u" + wideBits, {narrow, operand}, ""}));
            operand = narrow;
        }
        steps.back().push_back(std::move(step));
        steps.back().insert(steps.back().end(), after.begin(), after.end());
    }

    void findLongLivedRegisters() {
        for (const std::vector<Step>& block : steps) {
            std::set<std::string> written;
            for (const Step& step : block) {
                const std::vector<std::string>& operands = step.statement.operands;
                std::copy_if(operands.begin() + step.form->results, operands.end(),
                             std::inserter(outliveBlock, outliveBlock.end()),
                             [&](const std::string& name) { return !written.count(name); });
                written.insert(operands.begin(), operands.begin() + step.form->results);
            }
        }
        for (const auto& [block, jump] : jumps)
            outliveBlock.insert(jump.guard);
    }

    // PTX has a new register for nearly every value. Those of one block take turns, to stay in the host's cache.
    void placeRegisters(const std::vector<Step>& block, BasicBlock& placed) {
        std::map<std::string, const Step*> lastUse;
        for (const Step& step : block) {
            for (const std::string& operand : step.statement.operands)
                lastUse[operand] = &step;
        }
        for (const Step& step : block) {
            const Statement& statement = step.statement;
            Instruction instruction{step.form->run,  {}, statement.line, statement.offset, step.space,
                                    step.isVolatile, {}};
            for (size_t index = 0; index < statement.operands.size(); index++)
                instruction.places[index] =
                    placeOf(statement, statement.operands[index], step.form->operandBytes[index]);
            placed.instructions.push_back(instruction);
            for (const std::string& operand : statement.operands) {
                if (lastUse[operand] == &step && places.count(operand) && !outliveBlock.count(operand))
                    freePlaces[entry.registerBytes.at(operand)].push_back(places.extract(operand).mapped());
            }
        }
    }

    uint32_t placeOf(const Statement& statement, const std::string& operand, size_t bytes) {
        const bool isRegister = entry.registerBytes.count(operand);
        const auto [known, isNew] = places.try_emplace(isRegister ? operand : operand + "/" + std::to_string(bytes));
        if (!isNew)
            return known->second;
        if (std::vector<uint32_t>& free = freePlaces[bytes];
            isRegister && !outliveBlock.count(operand) && !free.empty()) {
            known->second = free.back();
            free.pop_back();
            return known->second;
        }
        known->second = kernel.registerBytes;
        kernel.registerBytes += std::max<size_t>(bytes, 2) * WarpLanes;
        if (!isRegister) {
            const auto [kind, value] = presetOf(statement, operand);
            kernel.presets.push_back({kind, value, known->second, static_cast<uint32_t>(bytes)});
        }
        return known->second;
    }

    std::pair<Preset::Kind, uint64_t> presetOf(const Statement& statement, const std::string& operand) const {
        static const std::pair<const char*, Preset::Kind> indices[] = {{"%tid.", Preset::Thread},
                                                                       {"%ctaid.", Preset::Block},
                                                                       {"%ntid.", Preset::BlockSize},
                                                                       {"%nctaid.", Preset::GridSize}};
        if (startsWithAny(operand, {"0f", "0d"})) // the bits of a float
            return {Preset::Number, std::stoull(operand.substr(2), nullptr, 16)};
        if (std::isdigit(operand[operand[0] == '-']))
            return {Preset::Number, std::stoull(operand, nullptr, 0)};
        if (operand == "%laneid")
            return {Preset::Lane, 0};
        for (const auto& [start, kind] : indices) {
            if (operand.starts_with(start) && operand.back() >= 'x' && operand.back() <= 'z')
                return {kind, operand.back() - 'x'};
        }
        for (size_t index = 0; index < kernel.variables.size(); index++) {
            if (kernel.variables[index].name != operand)
                continue;
            if (kernel.variables[index].space == Space::Local)
                return {Preset::LocalAddress, index};
            return {Preset::Number,
                    addressOfVariable(index) + (statement.opcode.starts_with("mov.") ? statement.offset : 0)};
        }
        refuse(statement, "unknown operand " + operand);
    }

    void linkBlocks() {
        const unsigned end = kernel.blocks.size();
        for (unsigned index = 0; index < end; index++)
            kernel.blocks[index].next = kernel.blocks[index].otherwise = index + 1;
        for (const auto& [index, jump] : jumps) {
            BasicBlock& block = kernel.blocks[index];
            if (jump.opcode != "ret" && (jump.operands.size() != 1 || !labels.count(jump.operands[0])))
                refuse(jump, "a branch to no known label");
            block.next = jump.opcode == "ret" ? end : labels[jump.operands[0]];
            if (jump.guard.empty()) {
                block.otherwise = block.next;
                continue;
            }
            block.ending = BasicBlock::Branch;
            block.condition = placeOf(jump, jump.guard, sizeof(Predicate));
            if (jump.guardNegated)
                std::swap(block.next, block.otherwise);
        }
    }

    // Split lanes meet at the first block that every path to the end goes through: the immediate post-dominator.
    void findMeetings() {
        const size_t end = kernel.blocks.size();
        std::vector<std::vector<char>> onEveryPath(end + 1, std::vector<char>(end + 1, true));
        std::fill(onEveryPath[end].begin(), onEveryPath[end].end() - 1, false);
        for (bool changed = true; std::exchange(changed, false);) {
            for (size_t index = end; index-- > 0;) {
                const BasicBlock& block = kernel.blocks[index];
                std::vector<char> common(end + 1);
                std::ranges::transform(onEveryPath[block.next], onEveryPath[block.otherwise], common.begin(),
                                       std::bit_and());
                common[index] = true;
                changed |= common != onEveryPath[index];
                onEveryPath[index] = std::move(common);
            }
        }
        std::vector<long> blocksAhead;
        for (const std::vector<char>& ahead : onEveryPath)
            blocksAhead.push_back(std::ranges::count(ahead, 1));
        for (size_t index = 0; index < end; index++) {
            unsigned& meeting = kernel.blocks[index].meeting = end;
            for (size_t other = 0; other < end; other++) {
                if (other != index && onEveryPath[index][other] && blocksAhead[other] > blocksAhead[meeting])
                    meeting = other;
            }
        }
    }
};
} // namespace

Kernel translate(Entry entry) {
    return Translator(std::move(entry)).run();
}
} // namespace ptx
