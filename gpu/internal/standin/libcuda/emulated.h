// What platform.cuh gives a kernel on the device, for a build on the host.
// Every access is checked for bounds, and in shared memory for races too.
#pragma once
#include <math.h>

#include "block.h"

#define INLINE inline __attribute__((always_inline))
#define KERNEL(max_threads) extern "C" __attribute__((visibility("default"))) void
#define __syncthreads() standin::barrier(__COUNTER__ + 1)

using standin::blockDim;
using standin::blockIdx;
using standin::gridDim;
using standin::threadIdx;

template <class T>
struct Global {
  u64 address;
  standin::Span span;
  INLINE explicit Global(u64 address) : address(address), span(standin::reach(address)) {}
  INLINE void skip(u64 count) { address += count * sizeof(T); }
  INLINE T load(u32 i) const { return *at(i); }
  INLINE void store(u32 i, T value) const { *at(i) = value; }

 private:
  INLINE T* at(u32 i) const { return static_cast<T*>(span.check(address + u64(i) * sizeof(T), sizeof(T))); }
};

// The first word of an element stands for all of it. Only the selector views one place as two
// types, and every other word of the narrower is then checked against the wider.
template <class T>
struct Shared {
  u32 offset;
  INLINE explicit Shared(u32 offset) : offset(offset) {}
  INLINE T load(u32 i) const { return *at<standin::Access::load>(i); }
  INLINE void store(u32 i, T value) const { *at<standin::Access::store>(i) = value; }
  INLINE void atomic_add(u32 i, T value) const { *at<standin::Access::atomic>(i) += value; }

 private:
  template <standin::Access Kind>
  INLINE T* at(u32 i) const {
#ifdef STANDIN_BULK
    return reinterpret_cast<T*>(standin::shared_memory + offset) + i;
#else
    return static_cast<T*>(standin::shared<Kind>(offset + u64(i) * sizeof(T), sizeof(T)));
#endif
  }
};
