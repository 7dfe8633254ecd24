// Streams, events, and the queue of deferred work.
#include "state.h"

#include <chrono>
#include <deque>
#include <map>
#include <memory>
#include <set>

namespace {
struct Event {
    bool recorded = false;
    int pending = 0;
    std::chrono::steady_clock::time_point time;
};

std::deque<std::function<Result()>> queue;
std::set<void*> streams;
std::map<void*, std::shared_ptr<Event>> events;

Result checkStream(void* stream) {
    state.defaultStreamUses += stream == nullptr;
    return !stream || streams.count(stream) ? Success : reject(InvalidHandle, "unknown stream");
}

// Runs no more than it must, so that a host which reads a later result too soon finds it missing.
template <class Done> Result runUntil(Done done) {
    if (!queue.empty() && !done()) {
        exposeDeviceMemory(true);
        for (; !queue.empty() && !done() && state.fault == Success; queue.pop_front())
            state.fault = queue.front()();
        exposeDeviceMemory(false);
    }
    if (state.fault != Success)
        queue.clear();
    return state.fault;
}
} // namespace

Result enqueue(void* stream, std::function<Result()> work) {
    Result result = checkStream(stream);
    if (result == Success)
        queue.push_back(std::move(work));
    return result;
}

Result drain() {
    return runUntil([] { return false; });
}

Result cuStreamCreate(void** stream, unsigned flags) {
    ENTER();
    constexpr unsigned NonBlocking = 1;
    if (flags > NonBlocking)
        return reject(InvalidValue, "unknown stream flags %u", flags);
    streams.insert(*stream = new char);
    state.streams++;
    state.streamsCreated++;
    state.nonBlockingStreams += flags == NonBlocking;
    return Success;
}

Result cuStreamDestroy_v2(void* stream) {
    ENTER(/*freeing=*/true);
    if (!streams.erase(stream))
        return reject(InvalidHandle, "unknown stream");
    delete static_cast<char*>(stream);
    state.streams--;
    return Success;
}

Result cuStreamSynchronize(void* stream) {
    ENTER();
    if (Result result = checkStream(stream))
        return result;
    state.waits++;
    return drain();
}

Result cuEventCreate(void** event, unsigned) {
    ENTER();
    auto created = std::make_shared<Event>();
    events[*event = created.get()] = created;
    state.events++;
    return Success;
}

Result cuEventDestroy_v2(void* event) {
    ENTER(/*freeing=*/true);
    if (!events.erase(event))
        return reject(InvalidHandle, "unknown event");
    state.events--;
    return Success;
}

Result cuEventRecord(void* event, void* stream) {
    ENTER();
    if (!events.count(event))
        return reject(InvalidHandle, "unknown event");
    std::shared_ptr<Event> marked = events[event];
    marked->recorded = true;
    marked->pending++;
    return enqueue(stream, [marked] {
        marked->pending--;
        marked->time = std::chrono::steady_clock::now();
        return Success;
    });
}

Result cuEventSynchronize(void* event) {
    ENTER();
    if (!events.count(event))
        return reject(InvalidHandle, "unknown event");
    state.waits++;
    return runUntil([&] { return events[event]->pending == 0; });
}

Result cuEventElapsedTime(float* milliseconds, void* start, void* end) {
    ENTER();
    for (void* event : {start, end}) {
        if (!events.count(event) || !events[event]->recorded)
            return reject(InvalidHandle, "the event is unknown, or was never recorded");
        if (events[event]->pending)
            return NotReady;
    }
    *milliseconds = std::chrono::duration<float, std::milli>(events[end]->time - events[start]->time).count();
    return Success;
}
