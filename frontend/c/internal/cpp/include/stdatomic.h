#ifndef __STDATOMIC_H
#define __STDATOMIC_H
/* A circuit has one thread, so these are the plain operations. */
typedef enum {
  memory_order_relaxed, memory_order_consume, memory_order_acquire, memory_order_release, memory_order_acq_rel, memory_order_seq_cst
} memory_order;
typedef _Bool atomic_bool, atomic_flag;
typedef char atomic_char;
typedef signed char atomic_schar;
typedef unsigned char atomic_uchar;
typedef short atomic_short;
typedef unsigned short atomic_ushort;
typedef int atomic_int;
typedef unsigned atomic_uint;
typedef long atomic_long, atomic_intptr_t;
typedef unsigned long atomic_ulong, atomic_size_t, atomic_uintptr_t;
typedef long long atomic_llong;
typedef unsigned long long atomic_ullong;
#define ATOMIC_FLAG_INIT 0
#define ATOMIC_VAR_INIT(v) (v)
#define __replace(p, op, v) ({ \
  __auto_type __atomic_operand = (v); __auto_type __atomic_object = (p); __auto_type __atomic_old = *__atomic_object; \
  *__atomic_object op __atomic_operand; __atomic_old; })
#define atomic_thread_fence(order) __builtin_hinted((void)0, order)
#define atomic_init atomic_store
#define atomic_load(p) (*(p))
#define atomic_store(p, v) ({ __auto_type __atomic_target = (p); (void)(*__atomic_target = (v)); })
#define atomic_exchange(p, v) __replace(p, =, (__typeof__(*(p)))(v))
#define atomic_flag_test_and_set(p) __replace(p, =, 1)
#define atomic_flag_clear(p) atomic_store(p, 0)
#define atomic_fetch_add(p, v) __replace(p, +=, v)
#define atomic_fetch_sub(p, v) __replace(p, -=, v)
#define atomic_fetch_xor(p, v) __replace(p, ^=, v)
#define atomic_fetch_or(p, v) __replace(p, |=, v)
#define atomic_fetch_and(p, v) __replace(p, &=, v)
#define atomic_load_explicit(p, order) __builtin_hinted(atomic_load(p), order)
#define atomic_flag_test_and_set_explicit(p, order) __builtin_hinted(atomic_flag_test_and_set(p), order)
#define atomic_flag_clear_explicit(p, order) __builtin_hinted(atomic_flag_clear(p), order)
#define atomic_store_explicit(p, v, order) __builtin_hinted(atomic_store(p, v), order)
#define atomic_exchange_explicit(p, v, order) __builtin_hinted(atomic_exchange(p, v), order)
#define atomic_fetch_add_explicit(p, v, order) __builtin_hinted(atomic_fetch_add(p, v), order)
#define atomic_fetch_sub_explicit(p, v, order) __builtin_hinted(atomic_fetch_sub(p, v), order)
#define atomic_fetch_xor_explicit(p, v, order) __builtin_hinted(atomic_fetch_xor(p, v), order)
#define atomic_fetch_or_explicit(p, v, order) __builtin_hinted(atomic_fetch_or(p, v), order)
#define atomic_fetch_and_explicit(p, v, order) __builtin_hinted(atomic_fetch_and(p, v), order)
#endif
