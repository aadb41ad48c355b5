//! The integer API at its default parameters. Its operators pick their algorithms
//! by the size of the thread pool.

use crate::{measure, operand, Request, Result};
use rayon::prelude::*;
use tfhe::prelude::*;
use tfhe::{generate_keys, set_server_key, ClientKey, ConfigBuilder, FheUint16, FheUint32};

/// Reads whether the operands are earlier results, a length, and the runs. The length
/// is that of the dot product, or the steps of a chain.
pub fn time(operation: &str, mut request: Request) -> Result<String> {
    let (computed, length, runs): (bool, usize, usize) = (request.number()?, request.number()?, request.number()?);
    let (client, server) = generate_keys(ConfigBuilder::default());
    let (x, y) = (operand(0), operand(1));
    let (a, b) = (FheUint32::encrypt(x, &client), FheUint32::encrypt(y, &client));
    let decrypt = |value: &FheUint32| -> u32 { value.decrypt(&client) };

    // Each thread needs the key, and its first bootstrap allocates its buffers.
    rayon::broadcast(|_| set_server_key(server.clone()));
    std::hint::black_box(&a & &b);
    let (a, b, x, y) = if computed { (&a + &b, &a - &b, x.wrapping_add(y), x.wrapping_sub(y)) } else { (a, b, x, y) };
    let time_chain = |encrypted: fn(&FheUint32, &FheUint32) -> FheUint32, clear: fn(u32, u32) -> u32| {
        let expected = chain(x, y, length, |x, y| u32::rotate_left(clear(*x, *y), ROTATION));
        measure(
            runs,
            || chain(a.clone(), b.clone(), length, |a, b| RotateLeft::rotate_left(&encrypted(a, b), ROTATION)),
            |last| decrypt(last) == expected,
        )
    };
    match operation {
        "add" => measure(runs, || &a + &b, |sum| decrypt(sum) == x.wrapping_add(y)),
        "multiply" => measure(runs, || &a * &b, |product| decrypt(product) == x.wrapping_mul(y)),
        "compare" => measure(runs, || a.lt(&b), |less| less.decrypt(&client) == (x < y)),
        "add_chain" => time_chain(|a, b| a + b, u32::wrapping_add),
        "multiply_chain" => time_chain(|a, b| a * b, u32::wrapping_mul),
        "minimum_chain" => time_chain(|a, b| FheMin::min(a, b), std::cmp::min::<u32>),
        "dot" => dot_product(&client, computed, length, runs),
        _ => Err(format!("there is no job {operation:?}")),
    }
}

/// One whole block at the default parameters, so rotating takes no bootstrap.
const ROTATION: u32 = 2;

/// Each step takes the results of the two steps before it.
fn chain<T>(mut a: T, mut b: T, steps: usize, step: impl Fn(&T, &T) -> T) -> T {
    for _ in 0..steps {
        let next = step(&a, &b);
        a = std::mem::replace(&mut b, next);
    }
    b
}

/// Multiplies all pairs at once, and adds with the many-operand sum, which
/// propagates carries only once. The library has no encrypted-by-encrypted dot product.
fn dot_product(client: &ClientKey, computed: bool, length: usize, runs: usize) -> Result<String> {
    let mut clear: Vec<u16> = (0..2 * length).map(|i| operand(i) as u16).collect();
    let mut values: Vec<FheUint16> = clear.iter().map(|&x| FheUint16::encrypt(x, client)).collect();
    if computed {
        clear = clear.chunks(2).flat_map(|p| [p[0].wrapping_add(p[1]), p[0].wrapping_sub(p[1])]).collect();
        values = values.chunks(2).flat_map(|p| [&p[0] + &p[1], &p[0] - &p[1]]).collect();
    }
    let expected = clear.chunks(2).fold(0u16, |sum, pair| sum.wrapping_add(pair[0].wrapping_mul(pair[1])));
    measure(
        runs,
        || {
            let products: Vec<FheUint16> = values.par_chunks(2).map(|pair| &pair[0] * &pair[1]).collect();
            products.into_iter().sum::<FheUint16>()
        },
        |sum| FheDecrypt::<u16>::decrypt(sum, client) == expected,
    )
}
