// Modules and launches. Loading a module translates its PTX, and refuses what the translator does not know.
#include "ptx/grid.h"
#include "state.h"

#include <cstdio>
#include <cstring>
#include <deque>
#include <map>
#include <set>
#include <string>
#include <vector>

using ptx::Dim3;

namespace {
// Limits of every compute capability from 5.0 on.
constexpr unsigned MostBlockThreads = 1024, MostBlockZ = 64, MostGridX = 0x7FFFFFFF, MostGridYZ = 65535;
constexpr size_t MostArgumentBytes = 4096, MostSharedBytes = 48 << 10;

struct Translation {
    int version, target;
    std::vector<ptx::Kernel> kernels;
};

struct Function {
    const ptx::Kernel* kernel;
};
using Module = std::map<std::string, Function>;

std::set<void*> modules, functions;
std::deque<LaunchCounts> countedLaunches;

size_t bytesIn(const ptx::Kernel& kernel, ptx::Space space) {
    size_t bytes = 0;
    for (const ptx::Variable& variable : kernel.variables)
        bytes += variable.space == space ? variable.bytes : 0;
    return bytes;
}

// Tests open the device hundreds of times, so translations are kept.
const Translation& translationOf(const std::string& text) {
    static std::map<std::string, Translation> translations;
    if (const auto known = translations.find(text); known != translations.end())
        return known->second;
    ptx::Module parsed = ptx::parse(text);
    Translation translation{parsed.version, parsed.target, {}};
    for (ptx::Entry& entry : parsed.entries) {
        const ptx::Kernel& kernel = translation.kernels.emplace_back(ptx::translate(std::move(entry)));
        if (bytesIn(kernel, ptx::Space::Parameter) > MostArgumentBytes ||
            bytesIn(kernel, ptx::Space::Shared) > MostSharedBytes)
            throw ptx::Untranslatable(kernel.name + " uses too much parameter space or shared memory");
    }
    return translations[text] = std::move(translation);
}

void writeLog(const std::string& text, unsigned optionCount, const int* options, void** values) {
    constexpr int ErrorLogBuffer = 5, ErrorLogBytes = 6;
    std::map<int, void*> given;
    for (unsigned index = 0; index < optionCount; index++)
        given[options[index]] = values[index];
    std::snprintf(static_cast<char*>(given[ErrorLogBuffer]), reinterpret_cast<size_t>(given[ErrorLogBytes]), "%s",
                  text.c_str());
}

Result checkShape(const ptx::Kernel& kernel, Dim3 grid, Dim3 block, size_t sharedBytes) {
    const unsigned long long threads = 1ULL * block[0] * block[1] * block[2];
    const bool blockFits = threads > 0 && threads <= std::min(kernel.mostThreads, MostBlockThreads) &&
                           block[2] <= MostBlockZ &&
                           bytesIn(kernel, ptx::Space::Shared) + sharedBytes <= MostSharedBytes;
    const bool gridFits = grid[0] > 0 && grid[0] <= MostGridX && grid[1] > 0 && grid[1] <= MostGridYZ && grid[2] > 0 &&
                          grid[2] <= MostGridYZ;
    return blockFits && gridFits ? Success
                                 : reject(InvalidValue, "%s: %u x %u x %u blocks of %u x %u x %u threads break a limit",
                                          kernel.name.c_str(), grid[0], grid[1], grid[2], block[0], block[1], block[2]);
}

Result run(const ptx::Kernel& kernel, Dim3 grid, Dim3 block, const void* arguments) {
    LaunchCounts counts{};
    counts.kernel = kernel.name.c_str();
    const Result result = ptx::runGrid(kernel, grid, block, arguments, counts);
    if (state.countLaunches)
        countedLaunches.push_back(counts);
    return result;
}
} // namespace

int doubleTakeLaunch(LaunchCounts* counts) {
    std::lock_guard<std::mutex> lock(gate);
    if (countedLaunches.empty())
        return 0;
    *counts = countedLaunches.front();
    countedLaunches.pop_front();
    return 1;
}

Result cuModuleLoadDataEx(void** module, const char* image, unsigned optionCount, const int* options, void** values) {
    ENTER();
    try {
        const Translation& translation = translationOf(image);
        if (translation.version > state.newestPtx)
            return UnsupportedPtxVersion;
        if (translation.target > state.capability)
            throw ptx::Untranslatable("the target is a newer card");
        Module* entries = new Module;
        for (const ptx::Kernel& kernel : translation.kernels)
            (*entries)[kernel.name] = {&kernel};
        modules.insert(*module = entries);
        state.modules++;
        return Success;
    } catch (const std::exception& complaint) {
        writeLog(complaint.what(), optionCount, options, values);
        return InvalidPtx;
    }
}

Result cuModuleUnload(void* module) {
    ENTER(/*freeing=*/true);
    if (!modules.erase(module))
        return reject(InvalidHandle, "unknown module");
    for (auto& entry : *static_cast<Module*>(module))
        functions.erase(&entry.second);
    delete static_cast<Module*>(module);
    state.modules--;
    return Success;
}

Result cuModuleGetFunction(void** function, void* module, const char* name) {
    ENTER();
    if (!modules.count(module))
        return reject(InvalidHandle, "unknown module");
    Module& entries = *static_cast<Module*>(module);
    if (!entries.count(name))
        return NotFound;
    functions.insert(*function = &entries[name]);
    return Success;
}

Result cuLaunchKernel(void* handle, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX, unsigned blockY,
                      unsigned blockZ, unsigned sharedBytes, void* stream, void** parameters, void** extra) {
    ENTER();
    if (!functions.count(handle))
        return reject(InvalidHandle, "unknown function");
    if (!parameters || extra)
        return reject(InvalidValue, "arguments must come as an array of pointers");
    const ptx::Kernel* kernel = static_cast<Function*>(handle)->kernel;
    const Dim3 grid{gridX, gridY, gridZ}, block{blockX, blockY, blockZ};
    if (Result result = checkShape(*kernel, grid, block, sharedBytes))
        return result;
    if (countsDownToNow(state.refuseLaunch))
        return LaunchOutOfResources;

    const char* given = static_cast<const char*>(parameters[0]);
    const std::vector<char> arguments(given, given + bytesIn(*kernel, ptx::Space::Parameter));
    const Result fault = countsDownToNow(state.crashLaunch) ? IllegalAddress : Success;
    const bool runs = fault == Success && !state.skipKernels;
    state.launches++;
    return enqueue(stream, [=] {
        state.launchesDone++;
        return runs ? run(*kernel, grid, block, arguments.data()) : fault;
    });
}
