//! Picks the instruction set at run time, so that one portable binary is fast everywhere.

use pulp::{Arch, Simd};

/// Compiles `$body` for AVX-512, AVX2, NEON and plain instructions, and runs the best that the
/// processor has. Only code that is inlined into the body is compiled that way, so whatever it
/// calls in a hot loop, closures included, is marked `#[inline(always)]`.
///
/// With `|simd|` in front, the body borrows what it uses, and gets pulp's handle for explicit
/// vector operations. Without, it takes what it uses by value, and the compiler finds the vectors.
#[macro_export]
#[doc(hidden)]
macro_rules! vectorised {
    (|$simd:ident| $body:expr) => {{
        use $crate::kernels::dispatch::{instruction_set, run_on};
        match instruction_set() {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V4($simd) => run_on(
                $simd,
                #[inline(always)]
                || $body,
            ),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V3($simd) => run_on(
                $simd,
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon($simd) => run_on(
                $simd,
                #[inline(always)]
                || $body,
            ),
            _ => {
                let $simd = pulp::Scalar::new();
                run_on(
                    $simd,
                    #[inline(always)]
                    || $body,
                )
            }
        }
    }};
    ($body:expr) => {
        $crate::kernels::dispatch::run(
            #[inline(always)]
            move || $body,
        )
    };
}

pub use vectorised;

// The `FnOnce` bounds matter: pulp would call a closure of another kind through a shim that may not
// be inlined, and its loops would be compiled for plain instructions only.
#[inline(always)]
pub fn run<T>(loops: impl FnOnce() -> T) -> T {
    instruction_set().dispatch(loops)
}

#[inline(always)]
pub(crate) fn run_on<T>(simd: impl Simd, loops: impl FnOnce() -> T) -> T {
    simd.vectorize(loops)
}

#[inline]
pub(crate) fn instruction_set() -> Arch {
    #[cfg(test)]
    if let Some(forced) = FORCED.get() {
        return forced;
    }
    Arch::new()
}

/// Starts to fetch an item into the cache, on x86-64. An index past the end does no harm.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        const INTO_ALL_LEVELS: i32 = 3;
        sse._mm_prefetch::<INTO_ALL_LEVELS>(items.as_ptr().wrapping_add(index).cast());
    }
}

#[cfg(test)]
thread_local!(static FORCED: std::cell::Cell<Option<Arch>> = const { std::cell::Cell::new(None) });

/// Runs `test` on the portable fallback and on each instruction set that this processor has.
#[cfg(test)]
pub(crate) fn on_every_instruction_set(test: impl Fn() + Sync) {
    let sets = [
        Some(Arch::Scalar),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        pulp::x86::V3::try_new().map(Arch::V3),
        Some(Arch::new()),
    ];
    for set in sets.into_iter().flatten() {
        let pool = rayon::ThreadPoolBuilder::new().start_handler(move |_| FORCED.set(Some(set)));
        pool.build().unwrap().install(&test);
    }
}
