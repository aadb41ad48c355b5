// Streams, events and host callbacks, and the thread that runs the devices.
#include <chrono>

#include "state.h"

using namespace standin;

namespace {

double random_priority() { return std::generate_canonical<double, 53>(state.random); }

// The stream of highest priority that can go on. Priority is drawn anew only now and then,
// so some streams starve while others run far ahead, which is what exposes a missing fence.
std::shared_ptr<CUstream_st> choose_stream() {
  std::shared_ptr<CUstream_st> chosen;
  if (state.values["hold"]) return chosen;
  for (const auto& stream : state.busy_streams) {
    const Operation& next = stream->queue.front();
    bool ready = !next.wait || next.wait->reached || stream->context->fault;
    if (ready && (!chosen || stream->priority > chosen->priority)) chosen = stream;
  }
  if (chosen && state.random() % 8 == 0) chosen->priority = random_priority();
  return chosen;
}

CUresult event_state(CUevent event) {
  if (event->context->fault) return event->context->fault;
  return !event->marker || event->marker->reached ? CUDA_SUCCESS : CUDA_ERROR_NOT_READY;
}

}  // namespace

void standin::enqueue(CUstream stream, Operation operation) {
  stream->queue.push_back(std::move(operation));
  if (state.busy_streams.insert(state.streams.at(stream)).second) stream->priority = random_priority();
  state.work.notify_one();
}

bool standin::is_busy(CUcontext context) {
  for (const auto& stream : state.busy_streams) {
    if (stream->context == context) return true;
  }
  return false;
}

// After a fault, a context's kernels and callbacks are dropped. Its events still
// come to pass, so other devices run on without the data that they waited for.
void standin::run_devices() {
  std::unique_lock lock(state.mutex);
  for (;;) {
    std::shared_ptr<CUstream_st> stream;
    state.work.wait(lock, [&] { return (stream = choose_stream()) != nullptr; });
    Operation& operation = stream->queue.front();
    if (operation.steps && !stream->context->fault) {
      operation.step(lock);
      if (--operation.steps) continue;
    }
    if (operation.record) {
      std::chrono::duration<double, std::milli> now = std::chrono::steady_clock::now().time_since_epoch();
      *operation.record = {true, now.count()};
    }
    bool awaited = operation.record != nullptr;
    stream->queue.pop_front();
    if (stream->queue.empty()) state.busy_streams.erase(stream);
    if (awaited || stream->queue.empty()) state.progress.notify_all();
  }
}

CUresult cuStreamCreate(CUstream* stream, unsigned flags) {
  ENTER(context);
  REQUIRE(flags == CU_STREAM_NON_BLOCKING, NOT_SUPPORTED, "ties to the default stream are not implemented");
  *stream = add_handle(state.streams, {.context = call.current});
  return CUDA_SUCCESS;
}

CUresult cuStreamDestroy(CUstream stream) {
  ENTER(context);
  REQUIRE_OWN(streams, stream);
  state.streams.erase(stream);
  return CUDA_SUCCESS;
}

CUresult cuStreamSynchronize(CUstream stream) {
  ENTER(context);
  REQUIRE_OWN(streams, stream);
  state.progress.wait(call.lock, [&] { return stream->queue.empty(); });
  return call.current->fault;
}

// The event may belong to any context, and its latest recording is what counts.
CUresult cuStreamWaitEvent(CUstream stream, CUevent event, unsigned flags) {
  ENTER(context);
  REQUIRE_OWN(streams, stream);
  REQUIRE(state.events.count(event) && !flags, INVALID_HANDLE, "not a live event");
  REQUIRE(event->marker, INVALID_HANDLE, "the event was never recorded, so the wait would do nothing");
  if (event->context->fault) return event->context->fault;
  state.values["foreign_waits"] += event->context != call.current;
  if (++state.values["waits"] == state.values["removed_wait"]) return CUDA_SUCCESS;
  enqueue(stream, {.wait = event->marker});
  return CUDA_SUCCESS;
}

CUresult cuLaunchHostFunc(CUstream stream, CUhostFn callback, void* data) {
  ENTER(context);
  REQUIRE_OWN(streams, stream);
  enqueue(stream, {.steps = 1, .step = [=](auto& lock) {
                     lock.unlock();
                     in_callback = true;
                     callback(data);
                     in_callback = false;
                     lock.lock();
                   }});
  return CUDA_SUCCESS;
}

CUresult cuEventCreate(CUevent* event, unsigned flags) {
  ENTER(context);
  *event = add_handle(state.events, {.context = call.current, .flags = flags});
  return CUDA_SUCCESS;
}

CUresult cuEventDestroy(CUevent event) {
  ENTER(context);
  REQUIRE_OWN(events, event);
  state.events.erase(event);
  return CUDA_SUCCESS;
}

CUresult cuEventRecord(CUevent event, CUstream stream) {
  ENTER(context);
  REQUIRE_OWN(streams, stream);
  REQUIRE_OWN(events, event);
  event->marker = std::make_shared<Marker>();
  enqueue(stream, {.record = event->marker});
  return CUDA_SUCCESS;
}

CUresult cuEventQuery(CUevent event) {
  ENTER(context);
  REQUIRE(state.events.count(event), INVALID_HANDLE, "not a live event");
  return event_state(event);
}

CUresult cuEventSynchronize(CUevent event) {
  ENTER(context);
  REQUIRE_OWN(events, event);
  REQUIRE(event->marker, INVALID_HANDLE, "the event was never recorded, so the wait would do nothing");
  // With a wait removed, the host would free what a stray stream still uses, and crash the test.
  if (state.values["removed_wait"]) call.drain();
  state.progress.wait(call.lock, [marker = event->marker] { return marker->reached; });
  return call.current->fault;
}

CUresult cuEventElapsedTime(float* milliseconds, CUevent start, CUevent end) {
  ENTER(context);
  for (CUevent event : {start, end}) {
    REQUIRE_OWN(events, event);
    REQUIRE(event->marker && !(event->flags & CU_EVENT_DISABLE_TIMING), INVALID_HANDLE, "the event has no time");
    REQUIRE(event->marker->reached, NOT_READY, "the event has not come to pass");
  }
  *milliseconds = end->marker->milliseconds - start->marker->milliseconds;
  return CUDA_SUCCESS;
}
