//! Times one piece of work in xchg and in each peer, and prints a line for each: its name, a tab, and nanoseconds.
//!
//! `parse ORDER`, `encode REPORT` and `book RESTING_ORDERS` are the pieces. Every contender's result is checked.

mod book;
mod codec;

use std::time::Instant;

fn main() {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [work, order] if work == "parse" => codec::parse(order.as_bytes()),
        [work, report] if work == "encode" => codec::encode(report.as_bytes()),
        [work, resting] if work == "book" => book::compare(resting.parse().expect("a number of orders")),
        _ => panic!("give one of: parse ORDER, encode REPORT, book RESTING_ORDERS"),
    }
}

/// Prints the time that each of so many operations took.
fn time(name: &str, operations: usize, all: impl FnOnce()) {
    let started = Instant::now();
    all();
    println!("{name}\t{}", started.elapsed().as_secs_f64() * 1e9 / operations as f64);
}
